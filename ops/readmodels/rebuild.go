package readmodels

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

type rebuild struct {
	Selection `embed:""`
	Detach    bool `help:"Start the rebuild, and do not wait for it."`
}

func (r rebuild) Run(ctx context.Context, out io.Writer) error {
	server, names, err := r.send(ctx, "rebuild")
	if err != nil {
		return err
	}
	if r.Detach {
		fmt.Fprintf(out, "Rebuilding %s.\n", join(names))
		return nil
	}
	ended, err := await(ctx, server, names, "Rebuilding", func(p views.Projection) *float64 { return p.Progress })
	for _, p := range ended {
		switch {
		case p.Failure != nil && p.Failure.During == "rebuild":
			err = errors.Join(err, errors.New(terminal.Escape(p.Name+": "+explain(p.Failure))))
		case p.Cancelled:
			err = errors.Join(err, errors.New(terminal.Escape(p.Name+": the rebuild was cancelled")))
		default:
			fmt.Fprintf(out, "Rebuilt %s.\n", terminal.Escape(p.Name))
		}
	}
	return err
}
