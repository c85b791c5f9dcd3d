package projections

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/database"
)

const (
	batchBytes = 384 << 10
	// statementLimit also bounds how long an instance which stalls with the lock holds up the others.
	statementLimit = 10 * time.Second
)

var errRewound = errors.New("a read model is not where it was")

// project applies a run of the log, in batches of bounded size. While one is written, the next is decoded.
func (p *Projector) project(ctx context.Context, run eventstore.Batch) error {
	p.progress.begin()
	var decoding sync.WaitGroup
	defer decoding.Wait()
	var next *opened
	for decode := decoder(p.decodeLive); run.Through.After(p.progress.current()); decoding.Wait() {
		if next == nil {
			next = decode.open(ctx, firstBatch(run))
		}
		current := next
		next, run.Records = nil, run.Records[len(current.Records):]
		// A key that is read while its erasure is applied could stay in the cache.
		if len(run.Records) > 0 && !slices.ContainsFunc(current.Records, isErasure) {
			decoding.Go(func() { next = decode.open(ctx, firstBatch(run)) })
		}
		err := current.apply(ctx, func(events []codec.Envelope, through eventstore.Position, careful bool) error {
			return p.apply(ctx, events, through, careful)
		})
		if err != nil {
			return err
		}
	}
	p.progress.end()
	return nil
}

// firstBatch returns as much of a run as fills a batch, up to the end of an append.
func firstBatch(run eventstore.Batch) eventstore.Batch {
	size := 0
	for i, r := range run.Records {
		if size += r.Size(); size >= batchBytes && !codec.HasMore(r) && i+1 < len(run.Records) {
			return eventstore.Batch{Records: run.Records[:i+1], Through: r.Position}
		}
	}
	return run
}

func isErasure(r eventstore.Record) bool { return r.Type == user.Erased{}.EventName() }

func (p *Projector) decodeLive(ctx context.Context, records []eventstore.Record) ([]codec.Envelope, error) {
	ctx, cancel := context.WithTimeout(ctx, statementLimit)
	defer cancel()
	return codec.Decode(ctx, p.keys, records)
}

// apply projects the events that follow this instance's position. Unless they are many, that takes two
// round trips: one that locks and reads, and one that writes and commits.
func (p *Projector) apply(ctx context.Context, events []codec.Envelope, through eventstore.Position, careful bool) error {
	ctx, cancel := context.WithTimeout(ctx, 3*statementLimit)
	defer cancel()
	lazy := p.alone && canRedo(events)
	err := database.Transact(ctx, p.batches, statementLimit, func(tx *database.Tx) (err error) {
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
