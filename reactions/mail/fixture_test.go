package mail

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
	"github.com/rollbook/rollbook/reactions/internal/consumer"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// quick never polls and never lets a lease run out, so a test that passes with it needed neither.
var quick = consumer.Schedule{
	Workers: 2, MinBackoff: 20 * time.Millisecond, MaxBackoff: 20 * time.Millisecond,
	Lease: time.Hour, PollInterval: time.Hour, ShutdownGrace: 20 * time.Millisecond,
}

// fixture is a database, and the log of all instances on it.
type fixture struct {
	*testing.T
	pool   *pgxpool.Pool
	master masterkey.Key

	mu  sync.Mutex
	log bytes.Buffer
}

func newFixture(t *testing.T) *fixture {
	t.Helper()
	t.Parallel()
	f := &fixture{T: t, pool: pgtest.NewPool(t)}
	var err error
	f.master, err = masterkey.Parse(masterkey.Generate())
	f.must(err)
	return f
}

func (f *fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) newOutbox() *outbox.Outbox { return outbox.New(f.pool, f.master) }

// start runs an instance until stop is called or the test ends.
func (f *fixture) start(box *outbox.Outbox, r handler) (stop func()) {
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() {
		logger := slog.New(slog.NewTextHandler(f, &slog.HandlerOptions{Level: slog.LevelDebug}))
		config := Config{Outbox: box, OnAttempt: func(deliveries.State) {}, Logger: logger}
		config.InactiveTenants = func(context.Context) ([]string, error) { return nil, nil }
		if err := run(ctx, config, r); err != nil {
			f.Error(err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	f.Cleanup(stop)
	return stop
}

func (f *fixture) Write(line []byte) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.Write(line)
}

func (f *fixture) logged() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.log.String()
}

func (f *fixture) await(what string, done func() bool) {
	f.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.Fatalf("waited in vain for %s; the log:\n%s", what, f.logged())
		}
	}
}

func (f *fixture) awaitLog(text string) {
	f.Helper()
	f.await(text, func() bool { return strings.Contains(f.logged(), text) })
}

func (f *fixture) rows(where string) (n int) {
	f.Helper()
	f.must(f.pool.QueryRow(f.Context(), `SELECT count(*) FROM outbox WHERE `+where).Scan(&n))
	return n
}

func (f *fixture) awaitRows(where string, n int) {
	f.Helper()
	f.await("rows where "+where, func() bool { return f.rows(where) == n })
}

func (f *fixture) exec(sql string) {
	f.Helper()
	_, err := f.pool.Exec(f.Context(), sql)
	f.must(err)
}
