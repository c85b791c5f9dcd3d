package apps

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
)

// RotateSecret gives an app a new secret. Its earlier ones work until the overlap ends.
func (s *Service) RotateSecret(ctx context.Context, req command.Request, ref Ref, overlapSeconds int) (Result, error) {
	secret, now := newSecret(req), s.clock.Now()
	rotated, err := s.changeApp(ctx, req, ref, func(a app.App) ([]domain.Event, error) {
		return a.RotateSecret(domain.HashSecret(secret), overlapSeconds, now)
	})
	rotated.Secret = secret
	return rotated, err
}

// RevokeOldSecrets ends the overlap of a rotation now.
func (s *Service) RevokeOldSecrets(ctx context.Context, req command.Request, ref Ref) (Result, error) {
	return s.changeApp(ctx, req, ref, app.App.RevokeOldSecrets)
}

func newSecret(req command.Request) string { return app.SecretPrefix + req.Operation.Secret() }
