// Package userstream loads and changes users' streams, for every service that has a rule to apply to one.
package userstream

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Repository runs commands on users' streams.
type Repository struct {
	*aggregate.Repository[user.User]
}

// Person is a user and their id. The zero Person does not exist.
type Person struct {
	ID string
	user.User
}

// Get returns a user, who may not exist.
func (r Repository) Get(ctx context.Context, tenantID, id string) (Person, error) {
	if !user.ValidID(id) {
		return Person{}, nil
	}
	u, err := r.Load(ctx, streams.User(tenantID, id))
	return Person{ID: id, User: u}, err
}

// GetCaller returns the signed-in user who makes a request.
func (r Repository) GetCaller(ctx context.Context, req command.Request) (Person, error) {
	if err := req.Caller.RequireUser(req.Tenant); err != nil {
		return Person{}, err
	}
	me, err := r.Get(ctx, req.Tenant, req.Caller.ID)
	if err == nil && !me.Exists() {
		err = session.ErrOver
	}
	return me, err
}
