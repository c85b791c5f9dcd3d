package readmodels

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

type check struct {
	Selection `embed:""`
	JSON      bool `help:"Print JSON, for scripts."`
}

func (c check) Run(ctx context.Context, out io.Writer) error {
	server, names, err := c.send(ctx, "check")
	if err != nil {
		return err
	}
	ended, err := await(ctx, server, names, "Checking", func(p views.Projection) *float64 {
		if p.Check != nil && p.Check.Running {
			return &p.Check.Progress
		}
		return nil
	})
	if err != nil {
		return err
	}

	rows := [][]string{{"PROJECTION", "TABLE", "LIVE ROW", "KEY"}}
	var problems []string
	for _, p := range ended {
		switch {
		case p.Check == nil:
			problems = append(problems, p.Name+": the check was cancelled")
		case p.Check.Report == nil:
			problems = append(problems, p.Name+": "+explain(p.Check.Failure))
		case p.Check.Report.Count > 0:
			problems = append(problems, fmt.Sprintf("%s differs from the log in %d of its rows", p.Name, p.Check.Report.Count))
			for _, d := range p.Check.Report.Differences {
				rows = append(rows, []string{p.Name, d.Table, d.Kind, spell(d.Key)})
			}
		}
	}
	switch {
	case c.JSON:
		err = printJSON(out, ended)
	case len(rows) > 1:
		err = terminal.Table(out, rows...)
	case len(problems) == 0:
		fmt.Fprintf(out, "No row differs from the log in %s.\n", join(names))
	}
	if len(problems) > 0 {
		return errors.New(terminal.Escape(strings.Join(problems, "; ")))
	}
	return err
}

func spell(key map[string]string) string {
	var pairs []string
	for _, column := range slices.Sorted(maps.Keys(key)) {
		pairs = append(pairs, column+"="+key[column])
	}
	return strings.Join(pairs, " ")
}
