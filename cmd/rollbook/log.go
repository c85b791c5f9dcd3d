package main

import (
	"context"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/ops/logcopy"
)

type logCommand struct {
	Copy copyLog `cmd:"" help:"Move a stopped installation's event log to the other store, and verify it."`
}

type copyLog struct {
	Installation installationFlags `embed:""`

	To installation.Store `required:"" enum:"eventstoredb,postgres" env:"-" placeholder:"STORE" help:"Where the log is to be kept: eventstoredb or postgres."`
}

func (copyLog) Help() string {
	return `Stop every instance first, and give this the flags that serve has. The old events stay where they were. If it is interrupted, run it again.

Examples:

    rollbook log copy --to eventstoredb --eventstore-url esdb://esdb.example.com:2113
    rollbook log copy --to postgres --eventstore-url esdb://esdb.example.com:2113`
}

func (c copyLog) Run(ctx context.Context, out io.Writer) error {
	result, err := logcopy.Copy(ctx, c.Installation.config(), c.To, out)
	if err != nil {
		return err
	}
	if result.AlreadyThere {
		_, err = fmt.Fprintf(out, "The log is kept in %s already.\n", c.To)
		return err
	}
	next := "with --eventstore-url"
	if c.To == installation.Postgres {
		next = "without --eventstore-url"
	}
	_, err = fmt.Fprintf(out, "Copied and verified %d events. From now on, start Rollbook %s.\n", result.Events, next)
	return err
}
