package apps

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
)

// Create registers an app.
func (s *Service) Create(ctx context.Context, req command.Request, kind app.Kind, settings app.Patch) (Result, error) {
	id, secret := req.Operation.ID.String(), newSecret(req)
	created, err := s.changeRegistry(ctx, req, id, func(all app.Registry) ([]domain.Event, error) {
		return all.Create(id, kind, settings, domain.HashSecret(secret))
	})
	if kind.Confidential() {
		created.Secret = secret
	}
	return created, err
}
