package signin

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// CompleteSignUp uses up a sign-up or verification link, sets a password, and signs the user in.
func (s *Service) CompleteSignUp(
	ctx context.Context, req command.Request, token string, password user.Password,
) (SignedIn, error) {
	grant, result, err := s.verifyByLink(ctx, req, token, password)
	if err != nil {
		return SignedIn{}, err
	}
	req.Tenant = grant.Tenant
	p := userstream.Person{ID: grant.UserID, User: result.State}
	a := newAttempt(req, p, session.KindBearer, session.AuthEmailLink, session.NewProof(session.MethodEmail, s.clock.Now()))
	a.IsNew = grant.New
	return s.signIn(ctx, req, p, a)
}

// registerByLink drops the address's sign-up links, except the one with the kept token: that is spent,
// and stays so that a form which was sent twice can be recognised.
func (s *Service) registerByLink(
	ctx context.Context, req command.Request, grant onetime.Grant, password user.Password, kept string,
) (aggregate.Outcome[user.User], error) {
	var none aggregate.Outcome[user.User]
	req.Tenant = grant.Tenant
	switch settings, err := s.directory.Settings(ctx, req.Tenant); {
	case err != nil:
		return none, err
	case !settings.AllowsSignUp(req.Tenant):
		return none, ErrNoSignUp
	case password == "":
		return none, errNoPassword
	}
	hash, err := s.hashChosen(ctx, req.Tenant, password)
	if err != nil {
		return none, err
	}
	result, err := s.register(ctx, req, registration{
		id: grant.UserID, byLinkAlone: !req.Upgrading.Is(grant.Tenant, grant.UserID),
		created: user.Created{Email: grant.Email, EmailVerified: true, PasswordHash: hash},
	})
	if errors.Is(err, user.ErrIDTaken) {
		return none, user.ErrBadLink
	}
	if err != nil {
		return none, err
	}
	// If this fails, the links are refused all the same, as the email is taken.
	_ = s.onetime.DropOthers(ctx, grant.Purpose, grant.Tenant, grant.Email, kept)
	return result, s.post.Adopt(ctx, req.Tenant, grant.Email, streams.User(req.Tenant, grant.UserID).String())
}
