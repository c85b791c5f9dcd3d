package projections

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
)

// AwaitModel returns once a trailing model has reached the checkpoint that the awaited models had when it was called,
// and so shows every write that any instance had acknowledged. It fails after five seconds.
func (p *Projector) AwaitModel(ctx context.Context, name string) error {
	i := slices.IndexFunc(p.config.Models, func(m model.Projection) bool { return m.Name == name })
	if i < 0 {
		return fmt.Errorf("there is no read model %s", name)
	}
	// The awaited models move together, so one stands for all.
	pair := []model.Projection{p.awaited[0], p.config.Models[i]}
	deadline := time.After(stuckAfter)
	var goal *eventstore.Position
	for {
		moved := p.trailer.progress.get().changed
		state, err := readCatalog(ctx, p.config.Pool, pair)
		switch {
		case err != nil:
			return fmt.Errorf("read the checkpoint of %s: %w", name, err)
		case state.CheckVersions() != nil:
			return catalog.ErrSuperseded
		case !state.IsComplete():
			return errCatchingUp
		case goal == nil:
			goal = &state[0].Live.Position
		}
		trailing := state[1]
		if !trailing.NeedsRebuild() && !goal.After(trailing.Live.Position) {
			return nil
		}
		p.trailer.hurry()
		select {
		case <-moved:
		case <-time.After(rebuildPollInterval): // Another instance may do the work.
		case <-deadline:
			return p.errBehind(trailing)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (p *Projector) errBehind(e catalog.Entry) error {
	cause := "is catching up with the event log; try again"
	switch {
	case e.NeedsRebuild():
		cause = "is being built from the event log; try again"
	case p.trailer.progress.get().failure != nil:
		cause = "is stuck; `rollbook projections list` shows why"
	case p.progress.get().logDown:
		cause = "is behind, and the event log is unavailable; try again"
	}
	return domain.Errorf(domain.CodeUnavailable, "this query needs the read model %s, which %s", e.Name, cause)
}
