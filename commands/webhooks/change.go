package webhooks

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// WebhookReceipt is the result of a change to an endpoint.
type WebhookReceipt struct {
	command.Receipt
	Endpoint webhook.Endpoint
	// Secret is given only by Create and RotateSecret.
	Secret string
}

// Create adds an endpoint, which gets the tenant's events from here on.
func (s *Service) Create(ctx context.Context, req command.Request, settings webhook.Patch) (WebhookReceipt, error) {
	id := req.Operation.ID.String()
	secret, sealed := s.newSecret(req, id)
	created, err := s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) {
		return all.Create(id, settings, sealed)
	})
	created.Secret = secret
	return created, err
}

// Patch merges a patch into an endpoint.
func (s *Service) Patch(
	ctx context.Context, req command.Request, id string, patch webhook.Patch,
) (WebhookReceipt, error) {
	return s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) {
		return all.Patch(id, patch)
	})
}

// Delete ends an endpoint. What was waiting for it is not sent.
func (s *Service) Delete(ctx context.Context, req command.Request, id string) (WebhookReceipt, error) {
	return s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) { return all.Delete(id) })
}

func (s *Service) changeWebhook(
	ctx context.Context, req command.Request, id string, rule func(webhook.Endpoints) ([]domain.Event, error),
) (WebhookReceipt, error) {
	if err := req.Caller.Authorize(domain.ManageWebhooks, req.Tenant); err != nil {
		return WebhookReceipt{}, err
	}
	result, err := s.webhooks.Execute(ctx, req, aggregate.Command[webhook.Endpoints]{
		Stream: streams.Webhooks(req.Tenant),
		Decide: rule,
	})
	return WebhookReceipt{Receipt: result.Receipt(), Endpoint: result.State[id]}, err
}
