package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var errNoAnonymous = domain.Errorf(domain.CodeForbidden, "this client does not allow anonymous accounts")

// SignUpAnonymously registers a user with no email, and signs them in. That session is all that they have.
func (s *Service) SignUpAnonymously(ctx context.Context, req Request) (SignedIn, error) {
	if err := s.admitAnonymous(ctx, req); err != nil {
		return SignedIn{}, err
	}
	id := s.users.newID(req, streams.KindUser)
	result, err := s.register(ctx, req, registration{id: id, opens: true, anonymous: true})
	if err != nil {
		return SignedIn{}, err
	}
	return s.startSession(ctx, req, person{id: id, User: result.state}, session.KindBearer, session.AuthAnonymous)
}

func (s *Service) admitAnonymous(ctx context.Context, req Request) error {
	settings, err := s.admitStranger(ctx, req)
	if err == nil && !settings.AnonymousAccounts {
		err = errNoAnonymous
	}
	return err
}
