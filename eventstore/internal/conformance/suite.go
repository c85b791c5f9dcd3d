package conformance

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// suite is one test's view of the log. Its methods report with Errorf, so any goroutine may call them.
type suite struct {
	*testing.T
	ctx    context.Context
	a, b   eventstore.Store
	prefix string              // of this test's streams and claims
	start  eventstore.Position // the head before the test
}

func (s *suite) name(part any) string { return fmt.Sprint(s.prefix, part) }

// either spreads numbered workers over both instances.
func (s *suite) either(i int) eventstore.Store { return []eventstore.Store{s.a, s.b}[i%2] }

func newEvents(n int) []eventstore.Event {
	events := make([]eventstore.Event, n)
	for i := range events {
		id := uuid.New()
		events[i] = eventstore.Event{ID: id, Type: "test.happened", Metadata: id[:4], Data: id[4:]}
	}
	return events
}

func newAppend(stream string, expected int64, events int) eventstore.Append {
	return eventstore.Append{Stream: stream, Expected: expected, Events: newEvents(events)}
}

func (s *suite) append(store eventstore.Store, a eventstore.Append) eventstore.Position {
	s.Helper()
	position, err := store.Append(s.ctx, a)
	s.wantErr(err, nil)
	return position
}

func (s *suite) refuse(store eventstore.Store, a eventstore.Append, want error) {
	s.Helper()
	_, err := store.Append(s.ctx, a)
	s.wantErr(err, want)
}

// appendAtEnd adds one event as a command does: at the stream's present version, and again if a
// rival or a fence got there first.
func (s *suite) appendAtEnd(store eventstore.Store, a eventstore.Append) error {
	for attempt := 1; ; attempt++ {
		a.Expected, a.Events = int64(len(s.stream(store, a.Stream))), newEvents(1)
		if _, err := store.Append(s.ctx, a); !errors.Is(err, eventstore.ErrWrongVersion) {
			return err
		}
		time.Sleep(rand.N(time.Duration(attempt) * time.Millisecond))
	}
}

func (s *suite) head(store eventstore.Store) eventstore.Position {
	s.Helper()
	head, err := store.Head(s.ctx)
	s.wantErr(err, nil)
	return head
}

func (s *suite) stream(store eventstore.Store, stream string) []eventstore.Record {
	s.Helper()
	records, err := store.ReadStream(s.ctx, stream, 0, 10_000)
	s.wantErr(err, nil)
	return records
}

// log returns this test's records after a position, read in pages.
func (s *suite) log(store eventstore.Store, after eventstore.Position, limit int) []eventstore.Record {
	s.Helper()
	var records []eventstore.Record
	for {
		page, err := store.ReadAll(s.ctx, after, limit)
		s.wantErr(err, nil)
		if len(page) > limit {
			s.Errorf("got %d records with a limit of %d", len(page), limit)
		}
		if len(page) == 0 || !s.wantAscending(after, page) {
			return records
		}
		records, after = append(records, s.ours(page)...), page[len(page)-1].Position
	}
}

func (s *suite) ours(records []eventstore.Record) []eventstore.Record {
	return slices.DeleteFunc(slices.Clone(records), func(r eventstore.Record) bool {
		return !strings.HasPrefix(r.Stream, s.prefix)
	})
}

// eventsOf leaves out fences, as every reader does.
func eventsOf(records []eventstore.Record) []eventstore.Event {
	var events []eventstore.Event
	for _, r := range records {
		if r.Type != eventstore.FenceType {
			events = append(events, r.Event)
		}
	}
	return events
}

// wantEvents checks all that the test has stored, in the log's order.
func (s *suite) wantEvents(appends ...eventstore.Append) {
	s.Helper()
	var want []eventstore.Event
	for _, a := range appends {
		want = append(want, a.Events...)
	}
	wantEqual(s, "the log's events", eventsOf(s.log(s.b, s.start, 100)), want)
}

func (s *suite) wantAscending(after eventstore.Position, records []eventstore.Record) bool {
	s.Helper()
	for _, r := range records {
		if !r.Position.After(after) {
			s.Errorf("position %s came after %s", r.Position, after)
			return false
		}
		after = r.Position
	}
	return true
}

func (s *suite) wantErr(got, want error) {
	s.Helper()
	if !errors.Is(got, want) {
		s.Errorf("got the error %v, want %v", got, want)
	}
}

// wantOneWinner checks that exactly one racer succeeded and how the others lost.
func (s *suite) wantOneWinner(errs []error, loss error) (winner int) {
	s.Helper()
	winner = slices.Index(errs, nil)
	if winner < 0 {
		s.Fatalf("nobody won: %v", errs)
	}
	for _, err := range slices.Concat(errs[:winner], errs[winner+1:]) {
		s.wantErr(err, loss)
	}
	return winner
}

func wantEqual[T any](s *suite, what string, got, want T) {
	s.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(uuid.UUID{}), wholeBytes); diff != "" {
		s.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// wholeBytes spares cmp a walk over each byte of a large event.
var wholeBytes = cmp.FilterValues(func(a, b []byte) bool { return len(a)+len(b) > 0 }, cmp.Comparer(slices.Equal[[]byte]))

// race starts n workers at the same moment and returns their results.
func race[T any](n int, work func(i int) T) []T {
	results, start := make([]T, n), make(chan struct{})
	var workers sync.WaitGroup
	for i := range n {
		workers.Go(func() {
			<-start
			results[i] = work(i)
		})
	}
	close(start)
	workers.Wait()
	return results
}
