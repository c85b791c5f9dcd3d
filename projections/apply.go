package projections

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/database"
)

const (
	batchBytes = 512 << 10
	// statementLimit is also the longest that an instance which stalls with the lock holds up the others.
	statementLimit = 10 * time.Second
)

var errRewound = errors.New("a read model has been reset and must be replayed")

// project applies a run of the log, in batches of bounded size.
func (p *Projector) project(ctx context.Context, run eventstore.Batch) error {
	p.progress.begin()
	for rest := run.Records; run.Through.After(p.progress.current()); {
		n, size := 0, 0
		for ; n < len(rest) && size < batchBytes; n++ {
			size += rest[n].Size()
		}
		through := run.Through
		if n < len(rest) {
			through = rest[n-1].Position
		}
		if err := p.applyOrSplit(ctx, rest[:n], through); err != nil {
			return err
		}
		rest = rest[n:]
	}
	p.progress.end()
	return nil
}

// applyOrSplit halves a batch that fails, so that all before a bad event is projected and the error names that event.
func (p *Projector) applyOrSplit(ctx context.Context, records []eventstore.Record, through eventstore.Position) error {
	err := p.apply(ctx, records, through)
	switch {
	case err == nil, len(records) == 0, errors.Is(err, errRewound), database.IsUnavailable(err) && !database.IsTooSlow(err):
		return err
	case len(records) == 1:
		r := records[0]
		return fmt.Errorf("cannot project event %s (%s, at position %s): %w", r.ID, r.Type, r.Position, err)
	}
	half := len(records) / 2
	if err := p.applyOrSplit(ctx, records[:half], records[half-1].Position); err != nil {
		return err
	}
	return p.applyOrSplit(ctx, records[half:], through)
}

// apply projects the records that follow this instance's position, in two round trips: one that
// locks and reads, and one that writes and commits.
func (p *Projector) apply(ctx context.Context, records []eventstore.Record, through eventstore.Position) error {
	ctx, cancel := context.WithTimeout(ctx, 3*statementLimit)
	defer cancel()
	events, err := codec.Decode(ctx, p.keys, records)
	if err != nil {
		return err
	}
	err = database.Transact(ctx, p.batches, statementLimit, func(tx *database.Tx) error {
		checkpoints := queueCheckpoints(tx)
		relevant, writers := make([][]codec.Envelope, len(all)), make([]writer, len(all))
		for i, model := range all {
			if relevant[i] = model.relevant(events); len(relevant[i]) > 0 {
				writers[i] = model.prepare(model.in(tx), relevant[i])
			}
		}
		if err := tx.Flush(ctx); err != nil {
			return err
		}

		var moved []string
		for i, model := range all {
			c := checkpoints[model.name]
			switch {
			case c.version != model.version, p.progress.current().After(c.position):
				return errRewound
			case !through.After(c.position):
				continue
			}
			moved = append(moved, model.name)
			if first := slices.IndexFunc(relevant[i], func(e codec.Envelope) bool { return e.Position.After(c.position) }); first >= 0 {
				if err := writers[i](model.in(tx), relevant[i][first:]); err != nil {
					return fmt.Errorf("%s: %w", model.name, err)
				}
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
	p.observe(events)
	p.progress.advance(through)
	return nil
}
