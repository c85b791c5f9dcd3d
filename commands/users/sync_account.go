package users

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// Visit is the state of a stream that holds one event, which no rule reads.
type Visit struct{}

// Evolve implements the state of an aggregate.
func (v Visit) Evolve(domain.Event, domain.Stamp) Visit { return v }

// SyncAccount notes the caller's latest login, and refreshes them from their ID token if they showed one.
func (s *Service) SyncAccount(ctx context.Context, req command.Request, token *oidc.Identity) (command.Receipt, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return command.Receipt{}, err
	}
	if token != nil {
		if err := s.refreshFromToken(ctx, req.Step(), *token); err != nil {
			return command.Receipt{}, err
		}
	}
	result, err := s.visits.Execute(ctx, req, aggregate.Command[Visit]{
		Stream:    streams.Visit(req.Tenant, req.Operation.ID.String()),
		Owner:     streams.User(req.Tenant, req.Caller.ID),
		NewStream: true,
		Decide: func(Visit) ([]domain.Event, error) {
			return []domain.Event{account.Synced{UserID: req.Caller.ID}}, nil
		},
	})
	return result.Receipt(), err
}

// refreshFromToken leaves out what breaks our rules, and an email that is another user's.
func (s *Service) refreshFromToken(ctx context.Context, req command.Request, token oidc.Identity) error {
	identity := s.unique.Identity(req.Tenant, token.Issuer, token.Subject)
	phone, _ := user.ParsePhoneNumber(token.Phone)
	refresh := func(email user.Email) error {
		_, err := s.users.Execute(ctx, req, s.addresses.EmailCommand(req, command.UserRef{ID: req.Caller.ID},
			func(u user.User) ([]domain.Event, error) {
				return u.Refresh(identity, email, phone, req.Caller.Session)
			}))
		return err
	}
	if email, _ := user.ParseEmail(token.Email); token.EmailVerified {
		if err := refresh(email); !errors.Is(err, user.ErrEmailTaken) {
			return err
		}
	}
	return refresh("")
}
