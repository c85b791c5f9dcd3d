package signin

import (
	"cmp"
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/mail"
)

var errNoCodeSignIn = domain.Errorf(domain.CodeForbidden, "this client does not let people sign in by a mailed code")

// RequestSignInCode mails a code, if the email is a user's. Its answer tells a stranger nothing.
func (s *Service) RequestSignInCode(ctx context.Context, req command.Request, email user.Email) error {
	settings, err := s.throttleUnauthenticated(ctx, req)
	if err != nil {
		return err
	}
	if !tenant.CodeSignIn.In(settings, req.Tenant) {
		return errNoCodeSignIn
	}
	if err := s.checkLocalSignIn(ctx, req.Tenant, email); err != nil {
		return err
	}
	limit := s.limiter.Limit(req, settings.Limits.Codes(), "sign-in codes for this address", email.Canonical())
	if err := s.limiter.Take(ctx, limit); err != nil {
		return err
	}
	p, err := s.userByEmail(ctx, req.Tenant, email)
	if err != nil || !p.Exists() {
		return err
	}
	return s.mailCode(ctx, req, settings, mail.SignInCode, p, p.Email)
}

// WithMailedCode signs in a user who has the code of RequestSignInCode.
func (s *Service) WithMailedCode(
	ctx context.Context, req command.Request, email user.Email, code string, kind session.Kind,
) (SignedIn, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return SignedIn{}, err
	}
	if !tenant.CodeSignIn.In(settings, req.Tenant) {
		return SignedIn{}, errNoCodeSignIn
	}
	if err := s.checkLocalSignIn(ctx, req.Tenant, email); err != nil {
		return SignedIn{}, err
	}
	p, err := s.userByEmail(ctx, req.Tenant, email)
	if err != nil {
		return SignedIn{}, err
	}
	revision, err := s.checkSignInCode(ctx, req, email, code, p)
	if err != nil {
		return SignedIn{}, err
	}
	prove := func(u user.User) ([]domain.Event, error) {
		return u.ProveByCode(user.Link{Email: email, Revision: revision})
	}
	result, err := s.users.Change(ctx, req.Step().As(p.ID), command.UserRef{ID: p.ID}, userstream.SelfService, prove)
	if err != nil {
		return SignedIn{}, err
	}
	lostPassword := p.PasswordHash != "" && result.State.PasswordHash == ""
	p.User = result.State
	s.tryEviction(ctx, req.Tenant, p)
	// The password that a takeover removes is most often the user's own, so they must learn that it is gone.
	if lostPassword {
		if err := s.notify(ctx, req, mail.PasswordChanged, p); err != nil {
			return SignedIn{}, err
		}
	}
	proof := session.NewProof(session.MethodEmail, s.clock.Now())
	return s.signIn(ctx, req, p, newAttempt(req, p, kind, session.AuthEmailCode, proof))
}

// checkSignInCode counts a wrong code as a failed sign-in, and does the same for a user who does not exist.
func (s *Service) checkSignInCode(
	ctx context.Context, req command.Request, email user.Email, code string, p userstream.Person,
) (revision int64, err error) {
	defer func() { s.recordFailure(ctx, req, p, session.MethodEmail, err) }()
	limits, err := s.failureLimits(ctx, req, user.Login(email), p)
	if err != nil {
		return 0, err
	}
	if err := s.limiter.Check(ctx, limits...); err != nil {
		return 0, err
	}
	// The first limit is the account's, or that of a known source, which strangers cannot use up.
	guesses := s.codeGuesses(req, limits[0].Name)
	revision, err = s.useMailedCode(ctx, s.mailedCodeRef(req, mail.SignInCode, p.ID, email), guesses, code)
	if !errors.Is(err, user.ErrBadMailedCode) {
		return revision, err
	}
	return 0, cmp.Or(s.countFailure(ctx, limits), err)
}
