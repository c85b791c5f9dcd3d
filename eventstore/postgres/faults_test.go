package postgres

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func wantUnavailable(t *testing.T, err error) {
	t.Helper()
	if !errors.Is(err, eventstore.ErrUnavailable) {
		t.Errorf("got %v, want ErrUnavailable", err)
	}
}

func TestAConnectionKilledInItsCommitStoresNothing(t *testing.T) {
	pool := pgtest.NewPool(t)
	s, resume := open(t, pool), stallCommits(t, pool)
	next := follow(t, s)
	a := newAppend("slow", 0, "v")
	done := startAppend(t, s, a)
	awaitStalled(t, pool, 1)
	expect.Equal(t, count(t, pool, `SELECT count(pg_terminate_backend(pid))`+stalledBackends), 1)
	wantUnavailable(t, <-done)
	expect.Equal(t, count(t, pool, `SELECT count(*) FROM claims`), 0)

	resume()
	expect.Equal(t, mustAppend(t, s, newAppend("other", 0)), 1)
	expect.Equal(t, mustAppend(t, s, a), 2)
	expect.Equal(t, next(2), []string{"other", "slow"})
}

// lossyConn breaks once, in place of delivering the reply to a COMMIT.
type lossyConn struct {
	net.Conn
	lost *atomic.Bool
}

func (c lossyConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if bytes.Contains(p[:n], []byte("COMMIT\x00")) && c.lost.CompareAndSwap(false, true) {
		return 0, errors.Join(io.ErrUnexpectedEOF, c.Close())
	}
	return n, err
}

func TestACommitWhoseReplyIsLostIsFollowedAndWrittenOnce(t *testing.T) {
	pool := pgtest.NewPool(t)
	var lost atomic.Bool
	s := open(t, pool, func(config *pgxpool.Config) {
		dial := config.ConnConfig.DialFunc
		config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dial(ctx, network, address)
			return lossyConn{conn, &lost}, err
		}
	})
	next := follow(t, s)
	a := newAppend("x", 0, "v")
	wantUnavailable(t, <-startAppend(t, s, a))
	expect.Equal(t, next(1), []string{"x"})

	expect.Equal(t, mustAppend(t, s, a), 1)
	expect.Equal(t, mustAppend(t, s, newAppend("y", 0)), 2)
	expect.Equal(t, next(1), []string{"y"})
}

func TestNothingIsLostOrDoubledWhileConnectionsAreKilled(t *testing.T) {
	const writers, kills = 8, 25
	pool := pgtest.NewPool(t)
	victim := func(c *pgxpool.Config) { c.ConnConfig.RuntimeParams["application_name"] = "victim" }
	stores := []*Store{open(t, pool, victim), open(t, pool, victim)}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var failures atomic.Int64
	persist := func(try func() error) error {
		for {
			if err := try(); !errors.Is(err, eventstore.ErrUnavailable) || ctx.Err() != nil {
				return err
			}
			failures.Add(1)
		}
	}

	errDone := errors.New("the last record was followed")
	followed, following := map[int64]uuid.UUID{}, make(chan error, 1)
	go func() {
		var at eventstore.Position
		following <- persist(func() error {
			return stores[0].Follow(ctx, at, func(b eventstore.Batch) error {
				for _, r := range b.Records {
					followed[int64(len(followed)+1)] = r.ID
				}
				if at = b.Through; b.Records[len(b.Records)-1].Stream == "last" {
					return errDone
				}
				return nil
			})
		})
	}()

	var mu sync.Mutex
	acknowledged := map[int64]uuid.UUID{}
	write := func(s *Store, a eventstore.Append) error {
		return persist(func() error {
			at, err := s.Append(ctx, a)
			if err == nil {
				mu.Lock()
				defer mu.Unlock()
				acknowledged[fromPosition(at)] = a.Events[0].ID
			}
			return err
		})
	}
	var calm atomic.Bool
	var writing sync.WaitGroup
	errs := make([]error, writers)
	for i := range writers {
		writing.Go(func() {
			for version := int64(0); errs[i] == nil && !calm.Load(); version++ {
				errs[i] = write(stores[i%2], newAppend(strconv.Itoa(i), version))
			}
		})
	}
	for range kills {
		time.Sleep(30 * time.Millisecond)
		count(t, pool, `
			SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
			WHERE datname = current_database() AND application_name = 'victim'`)
	}
	calm.Store(true)
	writing.Wait()
	expect.NoError(t, errors.Join(errs...))
	expect.NoError(t, write(stores[1], newAppend("last", 0)))

	if err := <-following; !errors.Is(err, errDone) {
		t.Fatalf("following ended with %v", err)
	}
	expect.Equal(t, followed, acknowledged)
	if failures.Load() == 0 {
		t.Error("no call was interrupted")
	}
}
