package projections

import (
	"context"
	"errors"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/database"
)

const (
	batchBytes = 256 << 10
	// statementLimit also bounds how long an instance which stalls with the lock holds up the others.
	statementLimit = 10 * time.Second
)

var errRewound = errors.New("a read model is not where it was")

// project applies a run of the log, in batches of bounded size.
func (p *Projector) project(ctx context.Context, run eventstore.Batch) error {
	apply := applier(func(records []eventstore.Record, through eventstore.Position, careful bool) error {
		return p.apply(ctx, records, through, careful)
	})
	p.progress.begin()
	for rest := run.Records; run.Through.After(p.progress.current()); {
		n, size := 0, 0
		for ; n < len(rest) && (size < batchBytes || codec.HasMore(rest[n-1])); n++ {
			size += rest[n].Size()
		}
		through := run.Through
		if n < len(rest) {
			through = rest[n-1].Position
		}
		if err := apply.orSplit(rest[:n], through); err != nil {
			return err
		}
		rest = rest[n:]
	}
	p.progress.end()
	return nil
}

// apply projects the records that follow this instance's position, in two round trips: one that
// locks and reads, and one that writes and commits.
func (p *Projector) apply(ctx context.Context, records []eventstore.Record, through eventstore.Position, careful bool) error {
	ctx, cancel := context.WithTimeout(ctx, 3*statementLimit)
	defer cancel()
	events, err := codec.Decode(ctx, p.keys, records)
	if err != nil {
		return err
	}
	lazy := p.alone && canRedo(events)
	err = database.Transact(ctx, p.batches, statementLimit, func(tx *database.Tx) error {
		if lazy {
			tx.Asynchronous()
		}
		checkpoints := queueCheckpoints(tx)
		writes := make([]prepared, len(all))
		for i, model := range all {
			if writes[i], err = (batch{tx, careful}).prepare(ctx, model, place{schema: model.schema()}, events); err != nil {
				return err
			}
		}
		if err := tx.Flush(ctx); err != nil {
			return err
		}

		var moved []string
		for i, model := range all {
			c := checkpoints[model.name]
			switch {
			case model.canBeLeftOut(c):
				continue
			case c.version != model.version, p.progress.current().After(c.position):
				return errRewound
			case !through.After(c.position):
				continue
			}
			moved = append(moved, model.name)
			if err := writes[i](c.position); err != nil {
				return err
			}
		}
		if len(moved) > 0 {
			tx.Queue(`UPDATE checkpoints SET position = $1 WHERE projection = ANY ($2)`, through.String(), moved)
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.progress.update(func() {
		if lazy && through.After(p.progress.promised) {
			p.progress.promised = through
		}
	})
	p.observe(events)
	p.progress.advance(through)
	return nil
}
