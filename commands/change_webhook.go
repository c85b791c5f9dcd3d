package commands

import (
	"context"
	"crypto/sha256"
	"encoding/base64"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// WebhookReceipt is the result of a change to an endpoint.
type WebhookReceipt struct {
	Receipt
	Endpoint webhook.Endpoint
	// Secret is given only by CreateWebhook.
	Secret string
}

// CreateWebhook adds an endpoint, which gets the tenant's events from here on.
func (s *Service) CreateWebhook(ctx context.Context, req Request, settings webhook.Patch) (WebhookReceipt, error) {
	id, key := req.Operation.ID.String(), sha256.Sum256([]byte(req.Operation.Secret()))
	secret := "whsec_" + base64.StdEncoding.EncodeToString(key[:])
	sealed := s.webhookKey.Seal([]byte(secret), seal.Join(req.Tenant, id))
	created, err := s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) { return all.Create(id, settings, sealed) })
	created.Secret = secret
	return created, err
}

// PatchWebhook merges a patch into an endpoint.
func (s *Service) PatchWebhook(ctx context.Context, req Request, id string, patch webhook.Patch) (WebhookReceipt, error) {
	return s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) { return all.Patch(id, patch) })
}

// DeleteWebhook ends an endpoint. What was waiting for it is not sent.
func (s *Service) DeleteWebhook(ctx context.Context, req Request, id string) (WebhookReceipt, error) {
	return s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) { return all.Delete(id) })
}

func (s *Service) changeWebhook(
	ctx context.Context, req Request, id string, rule func(webhook.Endpoints) ([]domain.Event, error),
) (WebhookReceipt, error) {
	if err := req.Caller.Authorize(domain.ManageWebhooks, req.Tenant); err != nil {
		return WebhookReceipt{}, err
	}
	result, err := s.webhooks.execute(ctx, req, command[webhook.Endpoints]{stream: streams.Webhooks(req.Tenant), decide: rule})
	return WebhookReceipt{Receipt: result.receipt(), Endpoint: result.state[id]}, err
}
