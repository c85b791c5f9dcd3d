// Package postgres keeps the event log in PostgreSQL.
//
// A sequence does not give commit order, so a follower that trusted one would skip events.
// Here writers take turns under an advisory lock and number events themselves, with no gaps.
// Each instance has one writer, which commits all the appends that are waiting together.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/bulkappend"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/pg/batch"
)

// Store is an eventstore.Store on the tables events and claims.
type Store struct {
	pool       *pgxpool.Pool
	writerPool *pgxpool.Pool
	writer     *batch.Runner[queued, []bulkappend.Outcome]
	shortcut   pg.Shortcut
	lookups    *pg.Pipeline
	tail       *tail

	appended   chan struct{}
	stop       context.CancelFunc
	background sync.WaitGroup
}

var _ bulkappend.Log = (*Store)(nil)

// New returns a Store on a migrated database. Close it before the pool.
func New(pool *pgxpool.Pool) *Store {
	ctx, stop := context.WithCancel(context.Background())
	s := &Store{
		pool: pool, writerPool: pg.Dedicated(pool, pg.NeverCancel),
		lookups: pg.NewPipeline(pool), tail: newTail(), appended: make(chan struct{}, 1), stop: stop,
	}
	s.writer = batch.NewRunner(s.commit)
	s.background.Go(func() { s.listen(ctx) })
	s.background.Go(func() { s.notify(ctx) })
	return s
}

// Lookups returns the Pipeline on which streams are read.
func (s *Store) Lookups() *pg.Pipeline { return s.lookups }

// Close stops the Store's background work.
func (s *Store) Close() {
	s.writer.Close()
	s.writerPool.Close()
	s.lookups.Close()
	s.stop()
	s.background.Wait()
}

// Append implements eventstore.Store.
func (s *Store) Append(ctx context.Context, a eventstore.Append) (eventstore.Position, error) {
	outcome := s.AppendAll(ctx, []eventstore.Append{a})[0]
	return outcome.Position, outcome.Err
}

// AppendAll is Append for many at once. They take one place in the writer's queue, and share a commit.
func (s *Store) AppendAll(ctx context.Context, appends []eventstore.Append) []bulkappend.Outcome {
	outcomes, valid := make([]bulkappend.Outcome, len(appends)), make([]eventstore.Append, 0, len(appends))
	for i, a := range appends {
		if outcomes[i].Err = a.Validate(); outcomes[i].Err == nil {
			valid = append(valid, a)
		}
	}
	if len(valid) == 0 {
		return outcomes
	}
	judged, err := s.writer.Do(ctx, queued{valid, ctx.Done()})
	for i := range outcomes {
		switch {
		case outcomes[i].Err != nil:
		case err != nil:
			outcomes[i].Err = failure("append", err)
		default:
			outcomes[i], judged = judged[0], judged[1:]
		}
	}
	return outcomes
}

func failure(doing string, err error) error {
	if pg.IsUnavailable(err) || errors.Is(err, batch.ErrFull) || errors.Is(err, batch.ErrClosed) {
		return fmt.Errorf("%s: %w: %w", doing, eventstore.ErrUnavailable, err)
	}
	return fmt.Errorf("%s: %w", doing, err)
}

func position(n int64) eventstore.Position { return eventstore.Position{Major: uint64(n)} }

func number(p eventstore.Position) int64 { return int64(p.Major) }
