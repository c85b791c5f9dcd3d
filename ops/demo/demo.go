// Package demo fills an empty installation with made-up users and their history, through the ordinary commands.
package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/crypto/password"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// secondTenant is created before anything else. Every other log begins with the default tenant, so a log's
// first event tells a demo from real data, wherever the log is moved or restored to.
const secondTenant = "toy-shop"

// errRealData refuses an installation that did not begin as a demo.
var errRealData = errors.New("--demo needs an empty installation, and this one has data of its own; " +
	"give it a new directory with --data, and no --database-url that is in use")

// Needed reports whether a log is still empty. It refuses one that is neither empty nor a demo's.
func Needed(ctx context.Context, log eventstore.Store) (bool, error) {
	first, err := log.ReadAll(ctx, eventstore.Position{}, 1)
	switch {
	case err != nil:
		return false, err
	case len(first) > 0 && first[0].Stream != streams.Tenant(secondTenant).String():
		return false, errRealData
	}
	return len(first) == 0, nil
}

// Fill writes the demo to an empty log. clientSecret becomes the default tenant's first key.
func Fill(ctx context.Context, c commands.Config, access *accesslog.Log, clientSecret string) (datadir.Demo, error) {
	s := newScenario(time.Now())
	c.Clock = func() time.Time { return s.now }
	s.commands, s.accessLog = commands.New(c), access
	s.secrets.Password = rand.Text()

	_, err := s.commands.Tenants.Create(ctx, asAdmin(secondTenant))
	if errors.Is(err, tenant.ErrExists) {
		return datadir.Demo{}, errors.New("another instance is filling this demo; start this one when that is ready")
	} else if err != nil {
		return datadir.Demo{}, err
	}
	// Another instance may have begun a real installation since the log was found empty.
	if _, err := Needed(ctx, c.Log); err != nil {
		return datadir.Demo{}, err
	}
	if err := s.commands.Tenants.EnsureDefault(ctx, clientSecret); err != nil {
		return datadir.Demo{}, err
	}
	// One hash serves all users, as each would take longer than the rest of their history.
	if s.passwordHash, err = password.NewHasher().Hash(ctx, user.Password(s.secrets.Password)); err != nil {
		return datadir.Demo{}, err
	}
	s.plan()
	if err := s.play(ctx); err != nil {
		return datadir.Demo{}, fmt.Errorf("cannot fill the demo: %w", err)
	}
	return s.secrets, access.Flush(ctx)
}
