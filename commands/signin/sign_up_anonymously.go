package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
)

var errNoAnonymous = domain.Errorf(domain.CodeForbidden, "this client does not allow anonymous accounts")

// SignUpAnonymously registers a user with no email, and signs them in. That session is all that they have.
func (s *Service) SignUpAnonymously(ctx context.Context, req command.Request) (SignedIn, error) {
	if err := s.checkAnonymousSignUp(ctx, req); err != nil {
		return SignedIn{}, err
	}
	id := aggregate.NewID(req)
	result, err := s.register(ctx, req, registration{id: id, newStream: true, anonymous: true})
	if err != nil {
		return SignedIn{}, err
	}
	p := userstream.Person{ID: id, User: result.State}
	return s.signIn(ctx, req, p, newAttempt(req, p, session.KindBearer, session.AuthAnonymous, session.Proof{}))
}

func (s *Service) checkAnonymousSignUp(ctx context.Context, req command.Request) error {
	settings, err := s.throttleUnauthenticated(ctx, req)
	if err == nil && !settings.AnonymousAccounts {
		err = errNoAnonymous
	}
	return err
}
