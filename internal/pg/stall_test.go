package pg_test

import (
	"context"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// stalling is a connection that sends half of its first large write, and nothing after it.
type stalling struct {
	net.Conn
	stalled *atomic.Bool
}

const large = 10_000

func (s stalling) Write(data []byte) (int, error) {
	switch {
	case s.stalled.Load():
		return len(data), nil
	case len(data) > large:
		defer s.stalled.Store(true)
		_, err := s.Conn.Write(data[:len(data)/2])
		return len(data), err
	}
	return s.Conn.Write(data)
}

func TestAnInstanceThatStallsWhileSendingLosesItsLocks(t *testing.T) {
	lock := func(tx *pg.Tx) { tx.Lock(pg.LockLog) }
	write := func(tx *pg.Tx) { tx.Insert("names", pg.Text("name", []string{"contested"})) }
	for name, c := range map[string]struct {
		take func(*pg.Tx)
		rows int
	}{
		"a lock, in a batch": {lock, 1},
		"a lock, in a COPY":  {lock, pg.CopyRows},
		"a row, in a COPY":   {write, pg.CopyRows},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const limit = 500 * time.Millisecond
			url := pgtest.NewDatabase(t)
			healthy := connect(t, url, 1)
			execute(t, healthy, `CREATE TABLE names (name text PRIMARY KEY)`)
			var stalled atomic.Bool
			pool, err := pg.Connect(t.Context(), url, 1, func(config *pgxpool.Config) {
				config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
					conn, err := new(net.Dialer).DialContext(ctx, network, address)
					return stalling{conn, &stalled}, err
				}
			})
			expect.NoError(t, err)
			t.Cleanup(pool.Close)

			var holder sync.WaitGroup
			var lost error
			holder.Go(func() {
				lost = pg.Transact(t.Context(), pool, limit, func(tx *pg.Tx) error {
					c.take(tx)
					err := tx.Flush(t.Context())
					tx.Queue(`SELECT`)
					names := make([]string, c.rows)
					for i := range names {
						names[i] = strconv.Itoa(i)
					}
					names[0] = strings.Repeat("x", large)
					tx.Insert("names", pg.Text("name", names))
					return err
				})
			})
			for !stalled.Load() {
				time.Sleep(time.Millisecond)
			}
			err = pg.Transact(t.Context(), healthy, limit, func(tx *pg.Tx) error {
				return tx.Script(t.Context(), `SELECT pg_sleep(60)`)
			})
			var senders int
			expect.NoError(t, healthy.QueryRow(t.Context(), `
				SELECT count(*) FROM pg_stat_activity
				WHERE datname = current_database() AND state = 'active' AND wait_event = 'ClientRead'`).Scan(&senders))
			if !pg.IsTooSlow(err) || senders != 1 {
				t.Errorf("a statement that was slow by itself got %v, and left %d slow senders", err, senders)
			}
			for attempt := 1; ; attempt++ {
				err := pg.Transact(t.Context(), healthy, limit, func(tx *pg.Tx) error {
					c.take(tx)
					return nil
				})
				if err == nil {
					break
				} else if attempt == 5 {
					t.Fatalf("the stalled instance still blocks another: %v", err)
				}
			}
			if holder.Wait(); !pg.IsUnavailable(lost) {
				t.Errorf("the stalled instance got %v", lost)
			}
		})
	}
}

func TestAWaiterEndsNoTransactionThatIsAtWork(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 2)
	expect.NoError(t, pg.Transact(t.Context(), pool, time.Minute, func(tx *pg.Tx) error {
		tx.Lock(pg.LockLog)
		expect.NoError(t, tx.Flush(t.Context()))
		for _, holderRuns := range []string{`SELECT`, `SELECT pg_sleep(0.5)`} {
			tx.Queue(holderRuns)
			flushed := make(chan error, 1)
			go func() { flushed <- tx.Flush(t.Context()) }()
			err := pg.Transact(t.Context(), pool, 100*time.Millisecond, func(tx *pg.Tx) error {
				tx.Lock(pg.LockLog)
				return nil
			})
			if !pg.IsUnavailable(err) {
				t.Errorf("beside %s, the waiter got %v", holderRuns, err)
			}
			expect.NoError(t, <-flushed)
		}
		return nil
	}))
}
