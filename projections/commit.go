package projections

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

// commit projects the events that follow this instance's position. Unless they are many, that takes two
// round trips: one that locks and reads, and one that writes and commits.
func (p *Projector) commit(
	ctx context.Context, events []codec.Envelope, through eventstore.Position, flushEach bool,
) error {
	ctx, cancel := context.WithTimeout(ctx, 3*apply.StatementTimeout)
	defer cancel()
	err := pg.Transact(ctx, p.batchPool, apply.StatementTimeout, func(tx *pg.Tx) error {
		// An erasure must stay done, so it always waits for the disk.
		if p.config.Alone && !slices.ContainsFunc(events, isErasure) {
			tx.AsyncCommit()
		}
		return p.write(ctx, apply.Batch{Tx: tx, FlushEach: flushEach}, events, through)
	})
	if err != nil {
		return err
	}
	p.observe(events)
	p.progress.advance(through)
	return nil
}

// write gives each model those of the events that no instance has given it yet, and moves its checkpoint.
func (p *Projector) write(
	ctx context.Context, batch apply.Batch, events []codec.Envelope, through eventstore.Position,
) (err error) {
	checkpoints := catalog.LockCheckpoints(batch.Tx)
	writes := make([]apply.Write, len(p.config.Models))
	for i, m := range p.config.Models {
		if writes[i], err = batch.Prepare(ctx, m, m.Schema(), events); err != nil {
			return err
		}
	}
	if err := batch.Tx.Flush(ctx); err != nil {
		return err
	}

	from := p.progress.get().position
	var moved []string
	for i, m := range p.config.Models {
		checkpoint := checkpoints[m.Name]
		switch {
		case catalog.CanSkip(m, checkpoint):
			continue
		case checkpoint.Version != m.Version, from.After(checkpoint.Position):
			return apply.ErrCheckpointChanged
		case !through.After(checkpoint.Position):
			continue
		}
		if err := writes[i](checkpoint.Position); err != nil {
			return err
		}
		moved = append(moved, m.Name)
	}
	if len(moved) > 0 {
		batch.Tx.Queue(`UPDATE checkpoints SET position = $1 WHERE projection = ANY ($2)`, through.String(), moved)
	}
	return nil
}

func isErasure(e codec.Envelope) bool {
	_, erased := e.Event.(user.Erased)
	return erased
}
