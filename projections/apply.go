package projections

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// statementLimit also bounds how long an instance which stalls with the lock holds up the others.
const statementLimit = 10 * time.Second

var errRewound = errors.New("a read model is not where it was")

// apply projects the events that follow this instance's position. Unless they are many, that takes two
// round trips: one that locks and reads, and one that writes and commits.
func (p *Projector) apply(ctx context.Context, events []codec.Envelope, through eventstore.Position, careful bool) error {
	ctx, cancel := context.WithTimeout(ctx, 3*statementLimit)
	defer cancel()
	err := pg.Transact(ctx, p.batches, statementLimit, func(tx *pg.Tx) (err error) {
		if p.alone && !slices.ContainsFunc(events, erases) { // An erasure must stay done.
			tx.Asynchronous()
		}
		checkpoints := queueCheckpoints(tx)
		writes := make([]prepared, len(all))
		for i, model := range all {
			if writes[i], err = (batch{tx, careful}).prepare(ctx, model, model.schema(), events); err != nil {
				return err
			}
		}
		if err := tx.Flush(ctx); err != nil {
			return err
		}

		var moved []string
		for i, model := range all {
			c := checkpoints[model.Name]
			switch {
			case model.canBeLeftOut(c):
				continue
			case c.version != model.Version, p.progress.current().After(c.position):
				return errRewound
			case !through.After(c.position):
				continue
			}
			moved = append(moved, model.Name)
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
	p.observe(events)
	p.progress.advance(through)
	return nil
}

func erases(e codec.Envelope) bool {
	_, erased := e.Event.(user.Erased)
	return erased
}
