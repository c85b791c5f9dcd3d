package commands

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// visit is the state of a stream that holds one event, which no rule reads.
type visit struct{}

func (v visit) Evolve(domain.Event, domain.Stamp) visit { return v }

// SyncAccount notes the caller's latest login, and refreshes them from their ID token if they showed one.
func (s *Service) SyncAccount(ctx context.Context, req Request, token *oidc.Identity) (Receipt, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return Receipt{}, err
	}
	if token != nil {
		if err := s.refreshFromToken(ctx, req.step(), *token); err != nil {
			return Receipt{}, err
		}
	}
	result, err := s.visits.execute(ctx, req, command[visit]{
		stream: streams.Visit(req.Tenant, req.Operation.ID.String()), owner: streams.User(req.Tenant, req.Caller.ID), opens: true,
		decide: func(visit) ([]domain.Event, error) { return []domain.Event{account.Synced{UserID: req.Caller.ID}}, nil },
	})
	return result.receipt(), err
}

// refreshFromToken leaves out what breaks our rules, and an email that is another user's.
func (s *Service) refreshFromToken(ctx context.Context, req Request, token oidc.Identity) error {
	identity := s.unique.identity(req.Tenant, token.Issuer, token.Subject)
	phone, _ := user.ParsePhoneNumber(token.Phone)
	refresh := func(email user.Email) error {
		_, err := s.users.execute(ctx, req, s.emailCommand(req, UserRef{ID: req.Caller.ID},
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
