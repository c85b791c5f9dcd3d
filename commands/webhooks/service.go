// Package webhooks changes a tenant's webhook endpoints, and has deliveries repeated.
package webhooks

import (
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/store/deliveries"
)

// Service runs the commands of this package.
type Service struct {
	webhooks   *aggregate.Repository[webhook.Endpoints]
	webhookKey seal.Key
	deliveries *deliveries.Queue
}

// New returns a Service.
func New(
	webhooks *aggregate.Repository[webhook.Endpoints],
	webhookKey seal.Key,
	deliveries *deliveries.Queue,
) *Service {
	return &Service{webhooks: webhooks, webhookKey: webhookKey, deliveries: deliveries}
}
