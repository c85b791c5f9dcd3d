package projections

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/internal/pg"
)

const (
	// pollInterval is how soon an instance sees a dropped model, or takes over a replay.
	pollInterval = time.Second
	// watchInterval is how soon a pass learns that another instance asked for a replay, or cancelled one.
	watchInterval = 250 * time.Millisecond
	// askingPause lets replays that are asked for in a row begin together.
	askingPause = 30 * time.Millisecond
)

// errOvertaken ends a pass that has to start again from what is stored.
var errOvertaken = errors.New("the replays have changed")

func (p *Projector) wake() {
	select {
	case p.asked <- struct{}{}:
	default:
	}
}

// runReplays works on rebuilds and checks until ctx ends, whenever no other instance does.
func (p *Projector) runReplays(ctx context.Context) {
	for reported := ""; ctx.Err() == nil; {
		worked, err := p.takeTurn(ctx)
		switch {
		case worked && (err == nil || errors.Is(err, errOvertaken)):
			reported = ""
			continue
		case err != nil && ctx.Err() == nil && err.Error() != reported:
			reported = err.Error()
			p.logger.Error("a replay has stopped", "error", err)
		}
		select {
		case <-p.asked:
			p.awaitPause()
		case <-time.After(pollInterval):
		case <-ctx.Done():
		}
	}
}

func (p *Projector) awaitPause() {
	for range all {
		select {
		case <-p.asked:
		case <-time.After(askingPause):
			return
		}
	}
}

// takeTurn runs one pass, if there is work and the lock is free. The lock belongs to a transaction
// that does nothing else, so it works through PgBouncer, and goes with an instance that dies or stalls.
func (p *Projector) takeTurn(ctx context.Context) (worked bool, err error) {
	s, err := p.askForLacking(ctx)
	if err != nil || s.superseded() != nil || len(s.replaying())+len(s.leftovers()) == 0 {
		return false, err
	}
	holder := pg.Dedicated(p.pool)
	defer holder.Close()
	err = pg.Transact(ctx, holder, statementLimit, func(tx *pg.Tx) (err error) {
		if worked, err = tx.TryLock(ctx, pg.LockReplays); !worked {
			return err
		}
		if s, err = p.survey(ctx); err != nil {
			return err
		}
		if err := p.drop(ctx, s.leftovers()); err != nil || len(s.replaying()) == 0 {
			return err
		}
		group, running := errgroup.WithContext(ctx)
		done := make(chan struct{})
		group.Go(func() error { return p.watch(running, tx, s, done) })
		group.Go(func() error {
			defer close(done)
			return p.runPass(running, s)
		})
		return group.Wait()
	})
	return worked, err
}

// watch keeps the lock's transaction alive until done, and fails once the replays are not those that the pass began with.
func (p *Projector) watch(ctx context.Context, lock *pg.Tx, began survey, done <-chan struct{}) error {
	for {
		select {
		case <-done:
			return nil
		case <-p.asked:
		case <-time.After(watchInterval):
		}
		lock.Queue(`SELECT`)
		if err := lock.Flush(ctx); err != nil {
			return err
		}
		s, err := p.askForLacking(ctx)
		if err != nil {
			return err
		}
		if !slices.EqualFunc(s.replaying(), began.replaying(), func(a, b standing) bool { return a.replay.ID == b.replay.ID }) {
			return errOvertaken
		}
	}
}

// replaying returns the models with a running replay that this release can work on.
func (s survey) replaying() []standing {
	return slices.DeleteFunc(slices.Clone(s), func(m standing) bool {
		return !m.replay.isRunning() || m.replay.Version != m.model.Version
	})
}

// leftovers returns the schemas that nothing uses.
func (s survey) leftovers() (schemas []string) {
	for _, m := range s {
		if m.hasRetired {
			schemas = append(schemas, m.model.retired())
		}
		if m.hasShadow && !m.replay.isRunning() {
			schemas = append(schemas, m.model.shadow())
		}
	}
	return schemas
}

// drop gives way to a query that began before a swap, long before a deadlock could end that query.
func (p *Projector) drop(ctx context.Context, schemas []string) error {
	for _, schema := range schemas {
		err := pg.Transact(ctx, p.pool, time.Minute, func(tx *pg.Tx) error {
			return tx.Script(ctx, `SET LOCAL lock_timeout = '200ms'; DROP SCHEMA IF EXISTS `+schema+` CASCADE`)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
