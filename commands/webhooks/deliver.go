package webhooks

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/deliveries"
)

// Redeliver has an event sent to an endpoint again, with a new round of retries.
func (s *Service) Redeliver(
	ctx context.Context, req command.Request, webhookID, eventID string,
) (deliveries.Delivery, error) {
	if err := req.Caller.Authorize(domain.ManageWebhooks, req.Tenant); err != nil {
		return deliveries.Delivery{}, err
	}
	if _, err := s.webhookReceiver(ctx, req.Tenant, webhookID); err != nil {
		return deliveries.Delivery{}, err
	}
	return s.deliveries.Redeliver(ctx, webhookID, eventID)
}

// RedeliverFailed is Redeliver for all of an endpoint's failed deliveries, and returns their number.
func (s *Service) RedeliverFailed(ctx context.Context, req command.Request, webhookID string) (int, error) {
	if err := req.Caller.Authorize(domain.ManageWebhooks, req.Tenant); err != nil {
		return 0, err
	}
	if _, err := s.webhookReceiver(ctx, req.Tenant, webhookID); err != nil {
		return 0, err
	}
	return s.deliveries.RedeliverFailed(ctx, req.Tenant, webhookID)
}

// DisableGone disables an endpoint whose URL has answered 410 Gone.
func (s *Service) DisableGone(ctx context.Context, tenant, id, url string) error {
	req := command.Request{Caller: domain.System, Tenant: tenant}.Step()
	_, err := s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) {
		return all.DisableGone(id, url)
	})
	return err
}

// Target returns where to send to an endpoint, and the secrets to sign with. It reads the log,
// because a read model that is being replayed could give an address that was since withdrawn.
func (s *Service) Target(ctx context.Context, tenant, id string) (url string, secrets []string, err error) {
	endpoint, err := s.webhookReceiver(ctx, tenant, id)
	if err != nil {
		return "", nil, err
	}
	for _, sealed := range endpoint.SigningSecrets(s.webhooks.Clock.Now()) {
		opened, err := s.webhookKey.Open(sealed, seal.Join(tenant, id))
		if err != nil {
			return "", nil, fmt.Errorf("open the secret of a webhook: %w", err)
		}
		secrets = append(secrets, string(opened))
	}
	return endpoint.Settings.URL, secrets, nil
}

func (s *Service) webhookReceiver(ctx context.Context, tenant, id string) (webhook.Endpoint, error) {
	all, err := s.webhooks.Load(ctx, streams.Webhooks(tenant))
	if err != nil {
		return webhook.Endpoint{}, err
	}
	return all.Receiver(id)
}
