package webhooks

import (
	"context"
	"crypto/sha256"
	"encoding/base64"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// RotateSecret gives an endpoint a new secret. Its earlier ones sign too, until the overlap ends.
func (s *Service) RotateSecret(
	ctx context.Context, req command.Request, id string, overlapSeconds int,
) (WebhookReceipt, error) {
	secret, sealed := s.newSecret(req, id)
	rotation := webhook.SecretRotated{ID: id, SealedSecret: sealed, OverlapSeconds: overlapSeconds}
	now := s.webhooks.Clock.Now()
	rotated, err := s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) {
		return all.RotateSecret(rotation, now)
	})
	rotated.Secret = secret
	return rotated, err
}

// RevokeOldSecrets ends the overlap of a rotation now.
func (s *Service) RevokeOldSecrets(ctx context.Context, req command.Request, id string) (WebhookReceipt, error) {
	return s.changeWebhook(ctx, req, id, func(all webhook.Endpoints) ([]domain.Event, error) {
		return all.RevokeOldSecrets(id)
	})
}

func (s *Service) newSecret(req command.Request, id string) (secret string, sealed []byte) {
	key := sha256.Sum256([]byte(req.Operation.Secret()))
	secret = "whsec_" + base64.StdEncoding.EncodeToString(key[:])
	return secret, s.webhookKey.Seal([]byte(secret), seal.Join(req.Tenant, id))
}
