// Package readmodels is the `rollbook projections` subcommand, which watches, rebuilds and checks the read models.
package readmodels

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Command is the subcommand's grammar, for kong.
type Command struct {
	List    list    `cmd:"" help:"Show how each projection is doing."`
	Rebuild rebuild `cmd:"" help:"Replay the log into new read models, while the old ones serve."`
	Check   check   `cmd:"" help:"Replay the log into a scratch copy, and report the live rows that differ."`
	Cancel  cancel  `cmd:"" help:"End a rebuild or a check, or clear the failure of one."`
}

// Help gives the long part of --help.
func (*Command) Help() string {
	return `A projection builds one read model from the event log. These commands talk to a running server, and mean all projections if you name none.

Examples:

    rollbook projections list --json
    rollbook projections rebuild users sessions
    rollbook projections check
    rollbook projections cancel users`
}

type list struct {
	Server adminclient.Flags `embed:""`
	JSON   bool              `help:"Print JSON, for scripts."`
}

func (l list) Run(ctx context.Context, out io.Writer) error {
	server, err := l.Server.Client()
	if err != nil {
		return err
	}
	all, err := fetch(ctx, server)
	if err != nil {
		return err
	}
	if l.JSON {
		return printJSON(out, all)
	}
	rows := [][]string{{"NAME", "STATE", "POSITION", "LAG", "NOTE"}}
	for _, p := range all {
		var lag string
		if p.Lag != nil {
			lag = strconv.Itoa(*p.Lag)
		}
		rows = append(rows, []string{p.Name, string(p.State), p.Position, lag, note(p)})
	}
	return terminal.Table(out, rows...)
}

func note(p views.Projection) string {
	switch {
	case p.Failure != nil:
		return explain(p.Failure)
	case p.Progress != nil:
		return fmt.Sprintf("%.0f%%", 100**p.Progress)
	case p.Check == nil:
		return ""
	case p.Check.Failure != nil:
		return explain(p.Check.Failure)
	case p.Check.Report != nil:
		return fmt.Sprintf("checked at position %s; rows that differ: %d", p.Check.Report.Position, p.Check.Report.Count)
	}
	return fmt.Sprintf("checking, %.0f%%", 100*p.Check.Progress)
}

func explain(f *views.ProjectionFailure) string {
	text := "the " + f.During + " failed"
	if f.During == "live" {
		text = "stopped"
	}
	if e := f.Event; e != nil {
		text += fmt.Sprintf(" at event %s (%s, version %d of %s)", e.ID, e.Type, e.Version, e.Stream)
	}
	return text + ": " + f.Error
}

type cancel struct {
	Selection `embed:""`
}

func (c cancel) Run(ctx context.Context, out io.Writer) error {
	_, names, err := c.send(ctx, "cancel")
	if err == nil {
		fmt.Fprintf(out, "No rebuild or check is under way for %s.\n", join(names))
	}
	return err
}
