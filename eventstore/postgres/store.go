// Package postgres keeps the event log in PostgreSQL.
//
// A sequence does not give commit order, so a follower that trusted one would skip events.
// Here writers are serialised by an advisory lock and number events themselves, with no gaps.
// Each instance has one writer, which commits all the appends that are waiting together.
package postgres

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/pg/batch"
)

// Store is an eventstore.Store on the tables events and claims. It also adds rows to data_keys.
type Store struct {
	pool       *pgxpool.Pool
	writerPool *pgxpool.Pool
	writer     *batch.Runner[queued, outcome]
	lookups    *pg.Pipeline
	tail       *tail

	appended   chan struct{}
	stop       context.CancelFunc
	background sync.WaitGroup
}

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
	if err := a.Validate(); err != nil {
		return eventstore.Position{}, err
	}
	result, err := s.writer.Do(ctx, queued{append: a, cancelled: ctx.Done()})
	if err != nil {
		return eventstore.Position{}, wrapError("append", err)
	}
	return result.position, result.err
}

// StoresKeys implements eventstore.Store.
func (s *Store) StoresKeys() bool { return true }

func wrapError(doing string, err error) error {
	if pg.IsUnavailable(err) || errors.Is(err, batch.ErrFull) || errors.Is(err, batch.ErrClosed) {
		return fmt.Errorf("%s: %w: %w", doing, eventstore.ErrUnavailable, err)
	}
	return fmt.Errorf("%s: %w", doing, err)
}

func toPosition(n int64) eventstore.Position { return eventstore.Position{Major: uint64(n)} }

func fromPosition(p eventstore.Position) int64 { return int64(p.Major) }
