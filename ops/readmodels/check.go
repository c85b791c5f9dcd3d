package readmodels

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Checked holds projections whose check has ended.
type Checked []views.Projection

// AwaitCheck waits for a Check to end.
func (j Job) AwaitCheck(ctx context.Context) (Checked, error) {
	return j.await(ctx, "Checking", func(p views.Projection) *float64 {
		if p.Check != nil && p.Check.Running {
			return &p.Check.Progress
		}
		return nil
	})
}

// Err describes the checks that did not finish or that found a difference.
func (c Checked) Err() error {
	var problems []string
	for _, p := range c {
		switch {
		case p.Check == nil:
			problems = append(problems, p.Name+": the check was cancelled")
		case p.Check.Report == nil:
			problems = append(problems, p.Name+": "+DescribeFailure(p.Check.Failure))
		case p.Check.Report.Count > 0:
			problems = append(problems, fmt.Sprintf("%s differs from the log in %d of its rows", p.Name, p.Check.Report.Count))
		}
	}
	if len(problems) == 0 {
		return nil
	}
	return errors.New(terminal.Escape(strings.Join(problems, "; ")))
}

// Differences returns the projection, table, kind of difference and key of each row that was reported.
func (c Checked) Differences() (rows [][]string) {
	for _, p := range c {
		if p.Check == nil || p.Check.Report == nil {
			continue
		}
		for _, d := range p.Check.Report.Differences {
			rows = append(rows, []string{p.Name, d.Table, d.Kind, formatKey(d.Key)})
		}
	}
	return rows
}

func formatKey(key map[string]string) string {
	var pairs []string
	for _, column := range slices.Sorted(maps.Keys(key)) {
		pairs = append(pairs, column+"="+key[column])
	}
	return strings.Join(pairs, " ")
}
