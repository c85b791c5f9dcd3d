// Package logcopy is `rollbook log copy`, which moves an installation's log from one store to the other.
package logcopy

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/internal/app/installation"
)

// Command is `rollbook log`.
type Command struct {
	Copy copyCommand `cmd:"" help:"Move a stopped installation's event log to the other store, and verify it."`
}

type copyCommand struct {
	installation.Flags `embed:""`

	To installation.Store `required:"" enum:"eventstoredb,postgres" env:"-" placeholder:"STORE" help:"Where the log is to be kept: eventstoredb or postgres."`
}

// Help gives the long part of --help.
func (copyCommand) Help() string {
	return `Stop every instance first, and give this the flags that serve has. The old events stay where they were. If it is interrupted, run it again.

Examples:

    rollbook log copy --to eventstoredb --eventstore-url esdb://esdb.example.com:2113
    rollbook log copy --to postgres --eventstore-url esdb://esdb.example.com:2113`
}

func (c copyCommand) Run(ctx context.Context, out io.Writer) (err error) {
	if c.EventStoreURL == "" {
		return errors.New("--eventstore-url is required, to name the EventStoreDB that the log moves to or from")
	}
	site, err := installation.OpenStopped(ctx, c.Flags)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, site.Close()) }()
	binding, err := site.Binding(ctx)
	switch {
	case err != nil:
		return err
	case binding.Store == "":
		return errors.New("this database has no event log yet, so there is nothing to copy")
	case binding.Store == installation.Restoring:
		return installation.ErrHalfRestored
	case binding.Store == c.To:
		if c.To == installation.EventStoreDB {
			if err := site.CheckLog(ctx); err != nil {
				return err
			}
		}
		_, err = fmt.Fprintf(out, "The log is kept in %s already.\n", c.To)
		return err
	}

	next := "with --eventstore-url"
	if c.To == installation.Postgres {
		next = "without --eventstore-url"
	}
	events, err := Move(ctx, site, binding, c.To, out)
	if err != nil {
		return fmt.Errorf("the log stays in %s: %w", binding.Store, err)
	}
	_, err = fmt.Fprintf(out, "Copied and verified %d events. From now on, start Rollbook %s.\n", events, next)
	return err
}
