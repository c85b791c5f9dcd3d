// Package logcopy moves an installation's log from one store to the other.
package logcopy

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/internal/app/installation"
)

// Result says what Copy did.
type Result struct {
	Events int
	// AlreadyThere says that the log was in the wanted store, so nothing was copied.
	AlreadyThere bool
}

// Copy opens a stopped installation, and moves its log to a store. A long copy reports to progress.
func Copy(
	ctx context.Context, config installation.Config, to installation.Store, progress io.Writer,
) (_ Result, err error) {
	if config.EventStoreURL == "" {
		return Result{}, errors.New("--eventstore-url is required, to name the EventStoreDB that the log moves to or from")
	}
	inst, err := installation.OpenStopped(ctx, config)
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, inst.Close()) }()
	binding, err := inst.Binding(ctx)
	switch {
	case err != nil:
		return Result{}, err
	case binding.Store == "":
		return Result{}, errors.New("this database has no event log yet, so there is nothing to copy")
	case binding.Store == installation.Restoring:
		return Result{}, installation.ErrHalfRestored
	case binding.Store == to:
		if to == installation.EventStoreDB {
			err = inst.CheckLog(ctx)
		}
		return Result{AlreadyThere: true}, err
	}
	events, err := Move(ctx, inst, binding, to, progress)
	if err != nil {
		return Result{}, fmt.Errorf("the log stays in %s: %w", binding.Store, err)
	}
	return Result{Events: events}, nil
}
