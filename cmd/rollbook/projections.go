package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/rollbook/rollbook/ops/readmodels"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

type projectionsCommand struct {
	List    listProjections    `cmd:"" help:"Show how each projection is doing."`
	Rebuild rebuildProjections `cmd:"" help:"Replay the log into new read models, while the old ones serve."`
	Check   checkProjections   `cmd:"" help:"Replay the log into a scratch copy, and report the live rows that differ."`
	Cancel  cancelProjections  `cmd:"" help:"End a rebuild or a check, or clear the failure of one."`
}

func (*projectionsCommand) Help() string {
	return `A projection builds one read model from the event log. These commands talk to a running server, and mean all projections if you name none.

Examples:

    rollbook projections list --json
    rollbook projections rebuild users sessions
    rollbook projections check
    rollbook projections cancel users`
}

type listProjections struct {
	Server serverFlags `embed:""`
	JSON   bool        `help:"Print JSON, for scripts."`
}

func (l listProjections) Run(ctx context.Context, out io.Writer) error {
	server, err := l.Server.config().Client()
	if err != nil {
		return err
	}
	all, err := readmodels.List(ctx, server)
	if err != nil {
		return err
	}
	if l.JSON {
		return printProjections(out, all)
	}
	rows := [][]string{{"NAME", "STATE", "POSITION", "LAG", "NOTE"}}
	for _, p := range all {
		var lag string
		if p.Lag != nil {
			lag = strconv.Itoa(*p.Lag)
		}
		rows = append(rows, []string{p.Name, string(p.State), p.Position, lag, projectionNote(p)})
	}
	return terminal.Table(out, rows...)
}

func projectionNote(p views.Projection) string {
	switch {
	case p.Failure != nil:
		return readmodels.DescribeFailure(p.Failure)
	case p.Progress != nil:
		return fmt.Sprintf("%.0f%%", 100**p.Progress)
	case p.Check == nil:
		return ""
	case p.Check.Failure != nil:
		return readmodels.DescribeFailure(p.Check.Failure)
	case p.Check.Report != nil:
		return fmt.Sprintf("checked at position %s; rows that differ: %d", p.Check.Report.Position, p.Check.Report.Count)
	}
	return fmt.Sprintf("checking, %.0f%%", 100*p.Check.Progress)
}

// projectionSelection is the projections that a command is about.
type projectionSelection struct {
	Server serverFlags `embed:""`
	Names  []string    `arg:"" optional:"" name:"name" help:"The projections; all, if none is named."`
}

func (s projectionSelection) start(ctx context.Context, action readmodels.Action) (readmodels.Job, error) {
	server, err := s.Server.config().Client()
	if err != nil {
		return readmodels.Job{}, err
	}
	return readmodels.Start(ctx, server, action, s.Names)
}

type rebuildProjections struct {
	Selection projectionSelection `embed:""`
	Detach    bool                `help:"Start the rebuild, and do not wait for it."`
}

func (r rebuildProjections) Run(ctx context.Context, out io.Writer) error {
	job, err := r.Selection.start(ctx, readmodels.Rebuild)
	if err != nil {
		return err
	}
	if r.Detach {
		fmt.Fprintf(out, "Rebuilding %s.\n", job)
		return nil
	}
	rebuilt, err := job.AwaitRebuild(ctx)
	for _, name := range rebuilt {
		fmt.Fprintf(out, "Rebuilt %s.\n", terminal.Escape(name))
	}
	return err
}

type checkProjections struct {
	Selection projectionSelection `embed:""`
	JSON      bool                `help:"Print JSON, for scripts."`
}

func (c checkProjections) Run(ctx context.Context, out io.Writer) error {
	job, err := c.Selection.start(ctx, readmodels.Check)
	if err != nil {
		return err
	}
	checked, err := job.AwaitCheck(ctx)
	if err != nil {
		return err
	}
	failure, differences := checked.Err(), checked.Differences()
	switch {
	case c.JSON:
		err = printProjections(out, checked)
	case len(differences) > 0:
		header := []string{"PROJECTION", "TABLE", "LIVE ROW", "KEY"}
		err = terminal.Table(out, slices.Insert(differences, 0, header)...)
	case failure == nil:
		fmt.Fprintf(out, "No row differs from the log in %s.\n", job)
	}
	return cmp.Or(failure, err)
}

type cancelProjections struct {
	Selection projectionSelection `embed:""`
}

func (c cancelProjections) Run(ctx context.Context, out io.Writer) error {
	job, err := c.Selection.start(ctx, readmodels.Cancel)
	if err == nil {
		fmt.Fprintf(out, "No rebuild or check is under way for %s.\n", job)
	}
	return err
}

func printProjections(out io.Writer, all []views.Projection) error {
	text, err := json.Marshal(readmodels.Listing{Projections: all})
	if err != nil {
		return err
	}
	return terminal.JSON(out, text)
}
