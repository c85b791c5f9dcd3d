package projections

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
)

// commit projects the events that follow this instance's position. Unless they are many, that takes two
// round trips: one that locks and reads, and one that writes and commits.
func (p *Projector) commit(
	ctx context.Context, events []codec.Envelope, through eventstore.Position, flushEach bool,
) error {
	err := transact(ctx, p.batchPool, func(ctx context.Context, tx *pg.Tx) error {
		batch := apply.Batch{Tx: tx, FlushEach: flushEach}
		awaited := group{models: p.awaited, lock: pg.LockProjections}
		if err := awaited.write(ctx, batch, events, p.progress.get().position, through); err != nil {
			return err
		}
		// An erasure must stay done, so it always waits for the disk.
		if p.config.Alone && len(apply.Erasures(events)) == 0 {
			tx.AsyncCommit()
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.observe(events)
	p.progress.advance(through)
	return nil
}

// group is some models that move together, under one lock.
type group struct {
	models []model.Projection
	lock   pg.Lock
}

// write gives each model those of the events that no instance has given it yet, and moves its checkpoint.
// The events are all that lie after from and up to through.
func (g group) write(
	ctx context.Context, batch apply.Batch, events []codec.Envelope, from, through eventstore.Position,
) (err error) {
	checkpoints := catalog.LockCheckpoints(batch.Tx, g.lock)
	writes := make([]apply.Write, len(g.models))
	for i, m := range g.models {
		if writes[i], err = batch.Prepare(ctx, m, m.Schema(), events); err != nil {
			return err
		}
	}
	if err := batch.Tx.Flush(ctx); err != nil {
		return err
	}

	var moved []string
	for i, m := range g.models {
		checkpoint := checkpoints[m.Name]
		switch {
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

// transact runs a transaction under the time limits of a batch.
func transact(ctx context.Context, pool *pgxpool.Pool, run func(context.Context, *pg.Tx) error) error {
	ctx, cancel := context.WithTimeout(ctx, 3*apply.StatementTimeout)
	defer cancel()
	return pg.Transact(ctx, pool, apply.StatementTimeout, func(tx *pg.Tx) error { return run(ctx, tx) })
}
