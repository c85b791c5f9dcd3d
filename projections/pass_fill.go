package projections

import (
	"context"
	"slices"
	"time"

	"github.com/rollbook/rollbook/projections/users"

	"github.com/jackc/pgx/v5/pgxpool"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// catchUp fills the shadows until little is left.
func (r *pass) catchUp(ctx context.Context) error {
	for {
		s, err := r.survey(ctx)
		if err != nil {
			return err
		}
		if r.goal, err = r.target(ctx, s); err != nil {
			return err
		}
		if err := r.applyErasures(ctx); err != nil {
			return err
		}
		if count, err := r.fill(ctx); err != nil || count < swapRecords/2 {
			return err
		}
	}
}

// target returns a position that no acknowledged write lies beyond.
func (r *pass) target(ctx context.Context, s survey) (target eventstore.Position, err error) {
	_, target, exists := s.span()
	if !exists {
		target, err = r.log.Head(ctx)
	}
	for _, shadow := range r.shadows {
		target = later(target, shadow.position)
	}
	return target, err
}

// fill applies the log up to the goal, and counts its records. While one page is written, the next is decoded and a third is read.
func (r *pass) fill(ctx context.Context) (count int, err error) {
	group, ctx := errgroup.WithContext(ctx)
	read, ready, from := make(chan eventstore.Batch), make(chan *opened, 1), r.position
	group.Go(func() error {
		defer close(read)
		for page, err := range r.pages(ctx, from, r.goal) {
			if err != nil {
				return err
			}
			if err := handOn(ctx, read, page); err != nil {
				return err
			}
		}
		return nil
	})
	group.Go(func() error {
		defer close(ready)
		for page := range read {
			if err := handOn(ctx, ready, decoder(r.decodeAhead).open(ctx, page)); err != nil {
				return err
			}
		}
		return nil
	})
	group.Go(func() error {
		for page := range ready {
			if err := r.applyErasures(ctx); err != nil {
				return err
			}
			if err := r.applyPage(ctx, page); err != nil {
				return err
			}
			count += len(page.Records)
		}
		return nil
	})
	err = group.Wait()
	return count, err
}

func handOn[T any](ctx context.Context, to chan<- T, value T) error {
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// decodeAhead has a connection of its own, as the others are writing the page before.
func (r *pass) decodeAhead(ctx context.Context, records []eventstore.Record) (events []codec.Envelope, err error) {
	err = pg.Transact(ctx, r.reader, time.Minute, func(tx *pg.Tx) (err error) {
		events, err = r.decode(ctx, tx, records)
		return err
	})
	return events, err
}

// applyPage writes in two lanes, as one connection keeps only one of the database's cores busy.
func (r *pass) applyPage(ctx context.Context, page *opened) error {
	return page.apply(ctx, func(events []codec.Envelope, through eventstore.Position, careful bool) error {
		r.redact(events)
		var lanes errgroup.Group
		for _, l := range r.lanes() {
			lanes.Go(func() error {
				return r.commit(ctx, l, through, r.erasedThrough, func(tx *pg.Tx) error {
					return write(ctx, batch{tx, careful}, l.shadows, events)
				})
			})
		}
		err := lanes.Wait()
		if err == nil {
			r.position = through
		}
		return err
	})
}

// lane is a connection, and the shadows that are written on it.
type lane struct {
	pool    *pgxpool.Pool
	shadows []*shadow
}

// lanes gives the users a lane of their own, since they cost more than all else together.
func (r *pass) lanes() []lane {
	own, shared := lane{pool: r.writer}, lane{pool: r.second}
	for _, s := range r.shadows {
		if s.model.Name == users.Projection.Name {
			own.shadows = append(own.shadows, s)
		} else {
			shared.shadows = append(shared.shadows, s)
		}
	}
	return slices.DeleteFunc([]lane{own, shared}, func(l lane) bool { return len(l.shadows) == 0 })
}

// write queues the events that each of some shadows lacks.
func write(ctx context.Context, b batch, shadows []*shadow, events []codec.Envelope) (err error) {
	writes := map[*shadow]prepared{}
	for _, s := range shadows {
		if s.isIdle() || len(events) == 0 || !events[len(events)-1].Position.After(s.position) {
			continue
		}
		if writes[s], err = b.prepare(ctx, s.model, s.model.shadow(), events); err != nil {
			return err
		}
	}
	if err := b.tx.Flush(ctx); err != nil {
		return err
	}
	for _, s := range shadows {
		if queue := writes[s]; queue != nil {
			if err := queue(s.position); err != nil {
				return err
			}
		}
	}
	return nil
}

// commit changes a lane's shadows and moves their positions. It does not wait for the disk: a crash
// loses rows and positions together, and the commit of the swap makes all before it durable.
func (r *pass) commit(ctx context.Context, l lane, through, erasedThrough eventstore.Position, change func(*pg.Tx) error) error {
	err := pg.Transact(ctx, l.pool, time.Minute, func(tx *pg.Tx) error {
		tx.Asynchronous()
		if err := change(tx); err != nil {
			return err
		}
		for _, s := range l.shadows {
			to := later(s.position, through)
			tx.Queue(`
				UPDATE replays SET position = $3, erased_through = $4, progress = greatest(progress, $5),
				                   failure = CASE WHEN position = $3 THEN failure END
				WHERE id = $1 AND position = $2`,
				s.replay.ID, s.position.String(), to.String(), erasedThrough.String(), to.Share(r.first, r.goal)).Exec(stillOurs)
		}
		return tx.Flush(ctx)
	})
	if err == nil {
		for _, s := range l.shadows {
			s.position, s.replay.ErasedThrough = later(s.position, through), erasedThrough.String()
		}
	}
	return err
}
