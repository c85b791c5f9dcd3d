package rebuild

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

// catchUp fills the shadows until they are close enough to the live models for a swap.
func (j *job) catchUp(ctx context.Context) error {
	for {
		state, err := j.ReadState(ctx)
		if err != nil {
			return err
		}
		if j.goal, err = j.nextGoal(ctx, state); err != nil {
			return err
		}
		if err := j.applyErasures(ctx); err != nil {
			return err
		}
		if count, err := j.fill(ctx); err != nil || count < maxSwapRecords/2 {
			return err
		}
	}
}

// nextGoal returns how far to fill. A shadow that is checked must not pass its live model, which may be trailing.
func (j *job) nextGoal(ctx context.Context, state catalog.State) (eventstore.Position, error) {
	if len(j.shadowsWhere(isRebuilt)) > 0 {
		return j.target(ctx, state)
	}
	earliest, _, _ := state.Where(catalog.Entry.IsReplaying).Span()
	return earliest, nil
}

// target returns a position that no acknowledged write lies beyond.
func (j *job) target(ctx context.Context, state catalog.State) (target eventstore.Position, err error) {
	_, target, exists := state.Awaited().Span()
	if !exists {
		target, err = j.Log.Head(ctx)
	}
	for _, s := range j.shadows {
		target = later(target, s.position)
	}
	return target, err
}

// fill applies the log up to the goal, and counts its records.
// While one page is written, the next is decoded and a third is read.
func (j *job) fill(ctx context.Context) (count int, err error) {
	group, ctx := errgroup.WithContext(ctx)
	pages := apply.Pages(ctx, j.Log, j.position, j.goal)
	read := make(chan eventstore.Batch)
	decoded := make(chan *apply.Chunk, 1)
	group.Go(func() error {
		defer close(read)
		for page, err := range pages {
			if err != nil {
				return err
			}
			if err := apply.Send(ctx, read, page); err != nil {
				return err
			}
		}
		return nil
	})
	group.Go(func() error {
		defer close(decoded)
		for page := range read {
			if err := apply.Send(ctx, decoded, apply.Decode(ctx, j.decode, page)); err != nil {
				return err
			}
		}
		return nil
	})
	group.Go(func() error {
		for chunk := range decoded {
			if err := j.applyErasures(ctx); err != nil {
				return err
			}
			if err := chunk.Apply(ctx, j.commit); err != nil {
				return err
			}
			count += len(chunk.Records)
		}
		return nil
	})
	err = group.Wait()
	return count, err
}

// decode reads keys on a connection of its own, since the others are writing the page before.
func (j *job) decode(ctx context.Context, records []eventstore.Record) (events []codec.Envelope, err error) {
	err = pg.Transact(ctx, j.keyReader, time.Minute, func(tx *pg.Tx) (err error) {
		events, err = j.decodeIn(ctx, tx, records)
		return err
	})
	return events, err
}

// decodeIn decodes the records that a shadow needs, with the keys that tx sees.
func (j *job) decodeIn(ctx context.Context, tx *pg.Tx, records []eventstore.Record) ([]codec.Envelope, error) {
	wanted := slices.DeleteFunc(slices.Clone(records), func(r eventstore.Record) bool { return j.skipped[r.Type] })
	if len(wanted) == 0 {
		return nil, nil
	}
	return apply.DecodeIn(ctx, tx, j.Keys, wanted)
}
