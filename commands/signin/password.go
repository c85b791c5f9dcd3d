package signin

import (
	"cmp"
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

// WithPassword starts a session for a user who knows their password.
func (s *Service) WithPassword(
	ctx context.Context, req command.Request, login user.Login, typed user.Password, kind session.Kind,
) (SignedIn, error) {
	p, err := s.userByLogin(ctx, req.Tenant, login)
	if err != nil {
		return SignedIn{}, err
	}
	if err := s.checkLocalSignIn(ctx, req.Tenant, user.Email(login)); err != nil {
		s.recordFailure(ctx, req, p, session.MethodPassword, err)
		return SignedIn{}, err
	}
	if err := s.checkPassword(ctx, req, login, typed, p); err != nil {
		return SignedIn{}, err
	}
	if !password.IsOurs(p.PasswordHash) {
		if err := s.rehash(ctx, req, p, typed); err != nil {
			return SignedIn{}, err
		}
	}
	proof := session.NewProof(session.MethodPassword, s.clock.Now())
	return s.signIn(ctx, req, p, newAttempt(req, p, kind, session.AuthPassword, proof))
}

// checkPassword does the same work, and gives the same refusal, when there is no hash to check against.
func (s *Service) checkPassword(
	ctx context.Context, req command.Request, login user.Login, typed user.Password, p userstream.Person,
) (err error) {
	defer func() { s.recordFailure(ctx, req, p, session.MethodPassword, err) }()
	limits, err := s.failureLimits(ctx, req, login, p)
	if err != nil {
		return err
	}
	if err := s.limiter.Check(ctx, limits...); err != nil {
		return err
	}
	switch matches, err := s.passwords.Verify(ctx, typed, cmp.Or(p.PasswordHash, password.Decoy)); {
	case err != nil:
		return err
	case matches && p.PasswordHash != "":
		// Guesses that were sent at once all passed the first check.
		return s.limiter.Check(ctx, limits...)
	}
	// A guesser who hangs up is counted too.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), aggregate.StoreTimeout)
	defer cancel()
	return cmp.Or(s.countFailure(ctx, limits), user.ErrBadPassword)
}

func (s *Service) rehash(ctx context.Context, req command.Request, p userstream.Person, typed user.Password) error {
	better, err := s.passwords.Hash(ctx, typed)
	if err != nil {
		return err
	}
	req.Caller = domain.System
	_, err = s.users.Change(ctx, req, command.UserRef{ID: p.ID}, userstream.PartnersOnly,
		func(u user.User) ([]domain.Event, error) { return u.Rehash(p.PasswordHash, better) })
	return err
}
