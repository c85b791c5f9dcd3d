package postgres

import (
	"context"
	"errors"
	"os"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/internal/conformance"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// patience bounds every wait, so that a hang is a failure.
const patience = 30 * time.Second

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func TestConformance(t *testing.T) {
	pool := pgtest.NewPool(t)
	conformance.Run(t, func(t *testing.T) eventstore.Store { return open(t, pool) })

	// By now the log has seen races, refusals, retries and cancellations.
	if gaps := count(t, pool, `SELECT max(position) - count(*) FROM events`); gaps != 0 {
		t.Errorf("the positions have %d gaps", gaps)
	}
}

func TestAnEmptyLogHasTheZeroHead(t *testing.T) {
	if head, err := open(t, pgtest.NewPool(t)).Head(t.Context()); head != (eventstore.Position{}) || err != nil {
		t.Errorf("Head = %s, %v", head, err)
	}
}

func TestAClosedStoreIsUnavailable(t *testing.T) {
	s := open(t, pgtest.NewPool(t))
	s.Close()
	if _, err := s.Append(t.Context(), newAppend("x", 0)); !errors.Is(err, eventstore.ErrUnavailable) {
		t.Errorf("Append = %v", err)
	}
}

func TestReadAllIsBoundedInBytes(t *testing.T) {
	s := open(t, pgtest.NewPool(t))
	for version := range int64(8) {
		a := newAppend("x", version)
		half := make([]byte, (eventstore.MaxAppendBytes-a.Events[0].Size())/2)
		a.Events[0].Metadata, a.Events[0].Data = half, half
		mustAppend(t, s, a)
	}
	records, err := s.ReadAll(t.Context(), eventstore.Position{}, 100)
	expect.NoError(t, err)
	expect.Equal(t, len(records), readAllBytes/eventstore.MaxAppendBytes)
}

func TestOnlyTheRecentViewAnswersFromMemory(t *testing.T) {
	pool := pgtest.NewPool(t)
	s, other := open(t, pool), open(t, pool)
	mustAppend(t, other, newAppend("earlier", 0))
	mustAppend(t, s, newAppend("ours", 0))
	mustAppend(t, s, newAppend("ours", 1))
	mustAppend(t, other, newAppend("later", 0))
	_, err := pool.Exec(t.Context(), `UPDATE events SET stream = 'edited-' || stream`)
	expect.NoError(t, err)

	read := func(from eventstore.Store, after int64, limit int) (streams []string) {
		records, err := from.ReadAll(t.Context(), toPosition(after), limit)
		expect.NoError(t, err)
		for _, r := range records {
			streams = append(streams, r.Stream)
		}
		return streams
	}
	expect.Equal(t, read(s, 1, 1), []string{"edited-ours"})
	expect.Equal(t, read(s.Recent(), 0, 1), []string{"edited-earlier"})
	expect.Equal(t, read(s.Recent(), 1, 1), []string{"ours"})
	expect.Equal(t, read(s.Recent(), 1, 9), []string{"ours", "ours"})
	expect.Equal(t, read(s.Recent(), 3, 9), []string{"edited-later"})
	expect.Equal(t, read(s.Recent(), 4, 9), nil)
}

// open returns an instance with a pool of its own on the same database.
func open(t *testing.T, shared *pgxpool.Pool, changes ...func(*pgxpool.Config)) *Store {
	t.Helper()
	config := shared.Config()
	for _, change := range changes {
		change(config)
	}
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	expect.NoError(t, err)
	t.Cleanup(pool.Close)
	s := New(pool)
	t.Cleanup(s.Close)
	return s
}

func newAppend(stream string, expected int64, claim ...string) eventstore.Append {
	events := []eventstore.Event{{ID: uuid.New(), Type: "test.happened"}}
	return eventstore.Append{Stream: stream, Expected: expected, Events: events, Claim: claim}
}

func mustAppend(t *testing.T, s *Store, a eventstore.Append) int64 {
	t.Helper()
	at, err := s.Append(t.Context(), a)
	expect.NoError(t, err)
	return fromPosition(at)
}

func startAppend(t *testing.T, s *Store, a eventstore.Append) <-chan error {
	done := make(chan error, 1)
	go func() {
		_, err := s.Append(t.Context(), a)
		done <- err
	}()
	return done
}

// follow starts a follower, and returns a function that waits for the streams of its next n records.
func follow(t *testing.T, s *Store) (next func(n int) []string) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	streams := make(chan string, 100)
	var err error
	go func() {
		defer close(streams)
		err = s.Follow(ctx, eventstore.Position{}, func(b eventstore.Batch) error {
			for _, r := range b.Records {
				streams <- r.Stream
			}
			return nil
		})
	}()
	t.Cleanup(func() {
		cancel()
		for range streams { //nolint:revive // It drains the channel.
		}
	})
	return func(n int) (got []string) {
		t.Helper()
		for stream := range streams {
			if got = append(got, stream); len(got) == n {
				return got
			}
		}
		t.Fatalf("following ended after %q: %v", got, err)
		return nil
	}
}

func count(t *testing.T, pool *pgxpool.Pool, sql string) (n int) {
	t.Helper()
	expect.NoError(t, pool.QueryRow(t.Context(), sql).Scan(&n))
	return n
}
