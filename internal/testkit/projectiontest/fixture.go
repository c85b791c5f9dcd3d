// Package projectiontest runs projections on a database that holds the users' golden log.
// A package that uses it needs a TestMain that calls pgtest.Main.
package projectiontest

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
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
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Patterns for Fixture.Rows.
const (
	EveryModel  = `rollbook\_%`
	EveryShadow = `rollbook\_%\_shadow`
)

// Equal fails the test with a diff unless two values are deeply equal.
func Equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// Fixture is a database with the tenant "acme" and its user "ada". Change its Config before Run.
type Fixture struct {
	projections.Config
	T    *testing.T
	Ring *keyring.Ring
	// Now, if set, gives the time of the next append to a stream, in place of TimeOf.
	Now  func(streams.Name) time.Time
	tips map[streams.Name]codec.Tip
}

// New restores the golden log into a new database.
func New(t *testing.T) Fixture {
	pool := pgtest.NewPool(t)
	_, master := codectest.Restore(t, pool, filepath.Join(moduleRoot(t), "internal/event/codec/testdata/user.json"))
	log, ring := postgres.New(pool), keyring.New(pool, master)
	t.Cleanup(log.Close)
	t.Cleanup(ring.Close)
	config := projections.Config{Pool: pool, Log: log, Keys: ring, Logger: slog.New(slog.DiscardHandler)}
	return Fixture{Config: config, T: t, Ring: ring, tips: map[streams.Name]codec.Tip{}}
}

func moduleRoot(t *testing.T) string {
	dir, err := os.Getwd()
	expect.NoError(t, err)
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}

// Run starts a projector, which goes on until stop or the end of the test.
func (f Fixture) Run() (p *projections.Projector, stop func()) {
	return f.RunObserved(func([]codec.Envelope) {})
}

// RunObserved is Run with an observer of each batch.
func (f Fixture) RunObserved(observe func([]codec.Envelope)) (p *projections.Projector, stop func()) {
	p, err := projections.Open(f.T.Context(), f.Config)
	expect.NoError(f.T, err)
	ctx, cancel := context.WithCancel(f.T.Context())
	var running sync.WaitGroup
	running.Go(func() { expect.NoError(f.T, p.Run(ctx, observe)) })
	stop = func() {
		cancel()
		running.Wait()
	}
	f.T.Cleanup(stop)
	return p, stop
}

// Await waits until a projector has applied the whole log to every model.
func (f Fixture) Await(p *projections.Projector) {
	f.T.Helper()
	f.AwaitWrites(p)
	for _, m := range projections.All() {
		if m.Trailing {
			f.Eventually(func() bool { return p.AwaitModel(f.T.Context(), m.Name) == nil })
		}
	}
}

// AwaitWrites waits as a write does, for the awaited models alone.
func (f Fixture) AwaitWrites(p *projections.Projector) {
	f.T.Helper()
	head, err := f.Log.Head(f.T.Context())
	expect.NoError(f.T, err)
	f.Eventually(func() bool { return p.Await(f.T.Context(), head) == nil && p.Readable() == nil })
}

// Eventually waits until a condition holds.
func (f Fixture) Eventually(holds func() bool) {
	f.T.Helper()
	expect.Eventually(f.T, "the condition holds", holds)
}

// ProjectAll runs a projector until it has applied the whole log.
func (f Fixture) ProjectAll() {
	f.T.Helper()
	p, stop := f.Run()
	defer stop()
	f.Await(p)
}

// AwaitReplays waits until no rebuild or check runs, and none has left a schema behind.
func (f Fixture) AwaitReplays() {
	f.T.Helper()
	const unfinished = `
		SELECT projection FROM replays WHERE running UNION ALL
		SELECT nspname::text FROM pg_namespace WHERE nspname ~ '^rollbook_.*_(shadow|retired)$'`
	f.Eventually(func() bool { return len(f.SQL(unfinished)) == 0 })
}

// Status returns what a projector lists for one projection.
func (f Fixture) Status(p *projections.Projector, name string) views.Projection {
	list, err := p.List(f.T.Context())
	expect.NoError(f.T, err)
	return list[slices.IndexFunc(list, func(v views.Projection) bool { return v.Name == name })]
}

// TimeOf returns the time that the fixture gives the event with a version.
func TimeOf(version int64) time.Time { return time.UnixMilli(1e12 + version).UTC() }

// Append adds an event to the stream of a user who is not in the golden log.
func (f Fixture) Append(id string, event domain.Event) eventstore.Record {
	return f.AppendTo(streams.User("acme", id), streams.User("acme", id), event)
}

// AppendTo adds events to a stream in one append, sealed with an owner's key. It returns the first.
func (f Fixture) AppendTo(stream, owner streams.Name, events ...domain.Event) eventstore.Record {
	key, err := f.Ring.Ensure(f.T.Context(), owner.String())
	expect.NoError(f.T, err)
	tip := f.tips[stream]
	origin := codec.Origin{Time: TimeOf(tip.Version + 1)}
	if f.Now != nil {
		origin.Time = f.Now(stream)
	}
	encoder := codec.Encoder{Stream: stream, Owner: owner.String(), Key: key, Origin: origin}
	encoded, next, err := encoder.Encode(tip, events)
	expect.NoError(f.T, err)
	write := eventstore.Append{Stream: stream.String(), Expected: tip.Version, Events: encoded}
	position, err := f.Log.Append(f.T.Context(), write)
	expect.NoError(f.T, err)
	f.tips[stream] = next
	return eventstore.Record{Event: encoded[0], Position: position}
}

// SQL runs a statement and returns its one column, if it has any.
func (f Fixture) SQL(statement string) []string {
	f.T.Helper()
	rows, _ := f.Pool.Query(f.T.Context(), statement)
	values, err := pgx.CollectRows(rows, pgx.RowTo[string])
	expect.NoError(f.T, err)
	return values
}

// UserIDs returns the ids in the users model, in order.
func (f Fixture) UserIDs() []string { return f.SQL(`SELECT id FROM rollbook_users.users ORDER BY id`) }

// Rows returns all rows of the schemas whose names match a LIKE pattern.
func (f Fixture) Rows(schemas string) (rows []string) {
	tables := f.SQL(`SELECT schemaname || '.' || tablename FROM pg_tables WHERE schemaname LIKE '` + schemas + `' ORDER BY 1`)
	for _, table := range tables {
		rows = append(rows, f.SQL(`SELECT '`+table+`' || whole::text FROM `+table+` whole ORDER BY 1`)...)
	}
	return rows
}
