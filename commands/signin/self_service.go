package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// ErrNoSelfService refuses a user whom the tenant's selfService leaves out.
var ErrNoSelfService = domain.Errorf(domain.CodeForbidden,
	"only an administrator can change this account's email or delete it")

// OwnAccess is what the read models do not know of how a user may manage their own account.
type OwnAccess struct {
	HasPassword bool
	// SelfService says that they may change their email and delete their account.
	SelfService bool
}

// DescribeOwnAccess returns the caller's OwnAccess, so that a page offers only what can work.
func (s *Service) DescribeOwnAccess(ctx context.Context, req command.Request) (OwnAccess, error) {
	me, _, err := s.selfServiceCaller(ctx, req)
	if err != nil && !errors.Is(err, ErrNoSelfService) {
		return OwnAccess{}, err
	}
	return OwnAccess{HasPassword: me.PasswordHash != "", SelfService: err == nil}, nil
}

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
