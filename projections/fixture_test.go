package projections

import (
	"context"
	"log/slog"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/codectest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// fixture is a database that holds the first golden log.
type fixture struct {
	Config
	t    *testing.T
	ring *keyring.Ring
	tips map[streams.Name]codec.Tip
}

func newFixture(t *testing.T) fixture {
	pool := pgtest.NewPool(t)
	_, master := codectest.Restore(t, pool, "../internal/event/codec/testdata/001.json")
	log, ring := postgres.New(pool), keyring.New(pool, master)
	t.Cleanup(log.Close)
	t.Cleanup(ring.Close)
	config := Config{Pool: pool, Log: log, Keys: ring, Logger: slog.New(slog.DiscardHandler)}
	return fixture{Config: config, t: t, ring: ring, tips: map[streams.Name]codec.Tip{}}
}

// run starts a projector, which goes on until stop or the end of the test.
func (f fixture) run() (p *Projector, stop func()) { return f.runObserved(func([]codec.Envelope) {}) }

func (f fixture) runObserved(observe func([]codec.Envelope)) (p *Projector, stop func()) {
	p, err := Open(f.t.Context(), f.Config)
	expect.NoError(f.t, err)
	ctx, cancel := context.WithCancel(f.t.Context())
	var running sync.WaitGroup
	running.Go(func() { expect.NoError(f.t, p.Run(ctx, observe)) })
	stop = func() {
		cancel()
		running.Wait()
	}
	f.t.Cleanup(stop)
	return p, stop
}

func (f fixture) await(p *Projector) {
	f.t.Helper()
	head, err := f.Log.Head(f.t.Context())
	expect.NoError(f.t, err)
	f.eventually(func() bool { return p.progress.current() == head && p.Readable() == nil })
}

func (f fixture) eventually(holds func() bool) {
	f.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			f.t.Fatal("gave up waiting")
		}
	}
}

func (f fixture) projectAll() {
	p, stop := f.run()
	defer stop()
	f.await(p)
}

// append adds an event to the stream of a user who is not in the golden log.
func (f fixture) append(id string, event domain.Event) eventstore.Record {
	return f.appendTo(streams.User("acme", id), streams.User("acme", id), event)
}

// timeOf is when the event with a version is appended.
func timeOf(version int64) time.Time { return time.UnixMilli(1e12 + version).UTC() }

func (f fixture) appendTo(stream, owner streams.Name, facts ...domain.Event) eventstore.Record {
	key, err := f.ring.Ensure(f.t.Context(), owner.String())
	expect.NoError(f.t, err)
	encoder := codec.Encoder{Stream: stream, Owner: owner.String(), Key: key, Origin: codec.Origin{Time: timeOf(f.tips[stream].Version + 1)}}
	events, tip, err := encoder.Encode(f.tips[stream], facts)
	expect.NoError(f.t, err)
	position, err := f.Log.Append(f.t.Context(), eventstore.Append{Stream: stream.String(), Expected: f.tips[stream].Version, Events: events})
	expect.NoError(f.t, err)
	f.tips[stream] = tip
	return eventstore.Record{Event: events[0], Position: position}
}

// sql runs a statement and returns its one column, if it has any.
func (f fixture) sql(statement string) []string {
	f.t.Helper()
	rows, _ := f.Pool.Query(f.t.Context(), statement)
	values, err := pgx.CollectRows(rows, pgx.RowTo[string])
	expect.NoError(f.t, err)
	return values
}
