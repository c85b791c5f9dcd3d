package app

import (
	"context"
	"errors"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
)

const probeTimeout = 2 * time.Second

var (
	errStarting     = domain.Errorf(domain.CodeUnavailable, "the server is starting")
	errReconnecting = domain.Errorf(domain.CodeUnavailable, "the database has restarted or was replaced, and the server is reconnecting")
	errNoDatabase   = errors.New("PostgreSQL does not answer")
)

// Serving implements httpapi.Health.
func (a *app) Serving() error {
	if a.Pin.Err() != nil {
		return errReconnecting
	}
	if err := a.projector.Readable(); err != nil || a.opened.Load() {
		return err
	}
	return errStarting
}

// Ready implements httpapi.Health.
func (a *app) Ready(ctx context.Context) (degraded bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	if a.Writes.Ping(ctx) != nil && a.Pin.Err() == nil {
		return false, errNoDatabase
	}
	if err := a.Serving(); err != nil {
		return false, err
	}
	projectorErr := a.projector.Ready()
	if _, err := a.Log.Head(ctx); err != nil || errors.Is(projectorErr, eventstore.ErrUnavailable) {
		return true, nil // Reads do not need the log.
	}
	// Only the part that was written for callers is shown. The projector has logged the rest.
	if public, ok := errors.AsType[*domain.Error](projectorErr); ok {
		return false, public
	}
	return false, nil
}
