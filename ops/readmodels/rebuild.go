package readmodels

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

// AwaitRebuild waits for a Rebuild to end. It returns the projections that were rebuilt, and an error for the others.
func (j Job) AwaitRebuild(ctx context.Context) (rebuilt []string, _ error) {
	ended, err := j.await(ctx, "Rebuilding", func(p views.Projection) *float64 { return p.Progress })
	for _, p := range ended {
		switch {
		case p.Failure != nil && p.Failure.During == "rebuild":
			err = errors.Join(err, errors.New(terminal.Escape(p.Name+": "+DescribeFailure(p.Failure))))
		case p.Cancelled:
			err = errors.Join(err, errors.New(terminal.Escape(p.Name+": the rebuild was cancelled")))
		default:
			rebuilt = append(rebuilt, p.Name)
		}
	}
	return rebuilt, err
}
