package rebuild

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

const (
	// pollInterval is how soon an instance sees a dropped model, or takes over a replay.
	pollInterval = time.Second
	// watchInterval is how soon a job learns that another instance has requested or cancelled a replay.
	watchInterval = 250 * time.Millisecond
	// debounceWait lets replays that are requested in a row share a job.
	debounceWait = 30 * time.Millisecond
)

// Work runs rebuilds and checks until ctx ends, whenever no other instance does.
func (s *Service) Work(ctx context.Context) {
	var lastLogged string
	for ctx.Err() == nil {
		worked, err := s.workOnce(ctx)
		switch {
		case worked && (err == nil || errors.Is(err, apply.ErrReplayChanged)):
			lastLogged = ""
			continue
		case err != nil && ctx.Err() == nil && err.Error() != lastLogged:
			lastLogged = err.Error()
			s.config.Logger.Error("a replay has stopped", "error", err)
		}
		select {
		case <-s.requested:
			s.debounce()
		case <-time.After(pollInterval):
		case <-ctx.Done():
		}
	}
}

func (s *Service) wake() {
	select {
	case s.requested <- struct{}{}:
	default:
	}
}

func (s *Service) debounce() {
	for range s.config.Models {
		select {
		case <-s.requested:
		case <-time.After(debounceWait):
			return
		}
	}
}

// workOnce runs one job, if there is work and the lock is free. The lock belongs to a transaction that does
// nothing else, so it works through PgBouncer, and is released when an instance dies or stalls.
func (s *Service) workOnce(ctx context.Context) (worked bool, err error) {
	state, err := s.requestNeeded(ctx)
	if err != nil {
		return false, err
	}
	hasWork := len(replaying(state)) > 0 || len(unusedSchemas(state)) > 0
	if !hasWork || state.CheckVersions() != nil {
		return false, err
	}
	lockPool := pg.Dedicated(s.config.Pool)
	defer lockPool.Close()
	err = pg.Transact(ctx, lockPool, apply.StatementTimeout, func(lock *pg.Tx) (err error) {
		if worked, err = lock.TryLock(ctx, pg.LockReplays); !worked {
			return err
		}
		return s.workLocked(ctx, lock)
	})
	return worked, err
}

func (s *Service) workLocked(ctx context.Context, lock *pg.Tx) error {
	state, err := s.config.ReadState(ctx)
	if err != nil {
		return err
	}
	if err := s.drop(ctx, unusedSchemas(state)); err != nil {
		return err
	}
	if len(replaying(state)) == 0 {
		return nil
	}
	group, ctx := errgroup.WithContext(ctx)
	done := make(chan struct{})
	group.Go(func() error { return s.watch(ctx, lock, replaying(state), done) })
	group.Go(func() error {
		defer close(done)
		return runJob(ctx, s.config, state)
	})
	return group.Wait()
}

// watch keeps the lock's transaction alive until done, and fails once the replays are not those that the job has.
func (s *Service) watch(ctx context.Context, lock *pg.Tx, started []catalog.Entry, done <-chan struct{}) error {
	sameReplay := func(a, b catalog.Entry) bool { return a.Replay.ID == b.Replay.ID }
	for {
		select {
		case <-done:
			return nil
		case <-s.requested:
		case <-time.After(watchInterval):
		}
		lock.Queue(`SELECT`)
		if err := lock.Flush(ctx); err != nil {
			return err
		}
		state, err := s.requestNeeded(ctx)
		if err != nil {
			return err
		}
		if !slices.EqualFunc(replaying(state), started, sameReplay) {
			return apply.ErrReplayChanged
		}
	}
}

// replaying returns the models with a running replay that this release can work on.
// While the instance cannot serve, the trailing models wait for a job of their own.
func replaying(state catalog.State) (entries []catalog.Entry) {
	if !state.IsComplete() {
		state = state.Awaited()
	}
	for _, e := range state {
		if e.IsReplaying() && e.Replay.Version == e.Version {
			entries = append(entries, e)
		}
	}
	return entries
}

func unusedSchemas(state catalog.State) (schemas []string) {
	for _, e := range state {
		if e.HasRetired {
			schemas = append(schemas, e.RetiredSchema())
		}
		if e.HasShadow && !e.IsReplaying() {
			schemas = append(schemas, e.ShadowSchema())
		}
	}
	return schemas
}

// drop times out behind a query that began before a swap, long before a deadlock could end that query.
func (s *Service) drop(ctx context.Context, schemas []string) error {
	for _, schema := range schemas {
		err := pg.Transact(ctx, s.config.Pool, time.Minute, func(tx *pg.Tx) error {
			return tx.Script(ctx, `SET LOCAL lock_timeout = '200ms'; DROP SCHEMA IF EXISTS `+schema+` CASCADE`)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
