package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// ErrNoSelfService refuses a user whom the tenant's selfService leaves out.
var ErrNoSelfService = domain.Errorf(domain.CodeForbidden,
	"only an administrator can change this account's email or delete it")

// AuthorizeSelfService refuses a caller who may not change their email or delete their account, or who has not
// just shown who they are. It is also a step of users.Service.DeleteSelf.
func (s *Service) AuthorizeSelfService(ctx context.Context, req command.Request, typed user.Password) error {
	if _, _, err := s.selfServiceCaller(ctx, req); err != nil {
		return err
	}
	_, err := s.RequireRecentProof(ctx, req, typed)
	return err
}

func (s *Service) selfServiceCaller(ctx context.Context, req command.Request) (userstream.Person, tenant.Settings, error) {
	me, err := s.users.GetCaller(ctx, req)
	if err != nil {
		return me, tenant.Settings{}, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err == nil && !settings.AllowsSelfService(me.ManagesThemself()) {
		err = ErrNoSelfService
	}
	return me, settings, err
}
