package commands

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// person is a user and their id. The zero person does not exist.
type person struct {
	id string
	user.User
}

func (s *Service) loadUser(ctx context.Context, tenantID, id string) (person, error) {
	if !user.ValidID(id) {
		return person{}, nil
	}
	u, err := s.users.load(ctx, streams.User(tenantID, id))
	return person{id: id, User: u}, err
}

// loadCaller returns the signed-in user who makes a request.
func (s *Service) loadCaller(ctx context.Context, req Request) (person, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return person{}, err
	}
	me, err := s.loadUser(ctx, req.Tenant, req.Caller.ID)
	if err == nil && !me.Exists() {
		err = session.ErrOver
	}
	return me, err
}

// userByEmail finds the stream in the read model, and takes the user's state from the log.
func (s *Service) userByEmail(ctx context.Context, tenantID string, email user.Email) (person, error) {
	id, err := s.directory.UserIDByEmail(ctx, tenantID, email)
	if err != nil {
		return person{}, err
	}
	p, err := s.loadUser(ctx, tenantID, id)
	if err != nil || !p.Exists() || p.Email.Key() != email.Key() {
		return person{}, err
	}
	return p, nil
}

// as returns the request as made by a user who has just shown who they are.
func (req Request) as(userID string) Request {
	req.Caller = domain.Caller{Actor: domain.Actor{Kind: domain.ActorUser, ID: userID}, Tenant: req.Tenant}
	return req
}
