package history

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/codectest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// countingLog counts the records that are read from streams.
type countingLog struct {
	eventstore.Store
	records int
}

func (l *countingLog) ReadStream(ctx context.Context, stream string, after int64, limit int) ([]eventstore.Record, error) {
	records, err := l.Store.ReadStream(ctx, stream, after, limit)
	l.records += len(records)
	return records, err
}

const streamLength = 2000

var longStream = streams.User("acme", "long")

// newLongHistory returns a Service with one user, whose event of version n names them prefix+n at second n.
func newLongHistory(t *testing.T, prefix string) (*Service, *countingLog) {
	pool := pgtest.NewPool(t)
	_, master := codectest.Restore(t, pool, "../../internal/event/codec/testdata/user.json")
	log, ring := postgres.New(pool), keyring.New(pool, master)
	t.Cleanup(log.Close)
	t.Cleanup(ring.Close)
	key, err := ring.Ensure(t.Context(), longStream.String())
	expect.NoError(t, err)

	var stored []eventstore.Event
	var tip codec.Tip
	for n := 1; n <= streamLength; n++ {
		profile := user.Profile{DisplayName: prefix + strconv.Itoa(n)}
		var event domain.Event = user.ProfileChanged{To: profile}
		if n == 1 {
			event = user.Created{Profile: profile}
		}
		encoder := codec.Encoder{
			Stream: longStream, Owner: longStream.String(), Key: key, Origin: codec.Origin{Time: second(n)},
		}
		encoded, next, err := encoder.Encode(tip, []domain.Event{event})
		expect.NoError(t, err)
		stored, tip = append(stored, encoded...), next
	}
	var version int64
	for batch := range slices.Chunk(stored, 100) {
		_, err = log.Append(t.Context(), eventstore.Append{Stream: longStream.String(), Expected: version, Events: batch})
		expect.NoError(t, err)
		version += int64(len(batch))
	}

	counting := &countingLog{Store: log}
	s := New(pool, counting, ring.Uncached(), master, nil)
	t.Cleanup(s.Close)
	return s, counting
}

// allPages returns the user's whole history, oldest first.
func allPages(t *testing.T, s *Service, backwards bool) (all []Entry) {
	q := TimelineQuery{Tenant: longStream.Tenant, ID: longStream.ID, Limit: 50, Backwards: backwards}
	for {
		page, err := s.UserHistory(t.Context(), domain.Admin, q)
		expect.NoError(t, err)
		all = append(all, page.Events...)
		if page.Next == nil {
			break
		}
		q.After, err = ParsePosition(*page.Next)
		expect.NoError(t, err)
	}
	if backwards {
		slices.Reverse(all)
	}
	if len(all) != streamLength {
		t.Fatalf("the pages hold %d events, want %d", len(all), streamLength)
	}
	return all
}

func wantRenames(t *testing.T, prefix string, all []Entry) {
	t.Helper()
	for n := 2; n <= len(all); n++ {
		want := []Change{{Path: "displayName", From: prefix + strconv.Itoa(n-1), To: prefix + strconv.Itoa(n)}}
		if diff := cmp.Diff(want, all[n-1].Changes); diff != "" {
			t.Fatalf("version %d (-want +got):\n%s", n, diff)
		}
	}
}

func TestPagingReadsEachEventAFewTimes(t *testing.T) {
	for _, backwards := range []bool{false, true} {
		s, log := newLongHistory(t, "Ada ")
		wantRenames(t, "Ada ", allPages(t, s, backwards))
		// Replaying each of the 40 pages from version 1 reads each event 20 times.
		if log.records > 6*streamLength {
			t.Errorf("backwards %t: %d events took %d reads", backwards, streamLength, log.records)
		}
	}
}

func TestAPastStateStartsFromASnapshot(t *testing.T) {
	s, log := newLongHistory(t, "Ada ")
	allPages(t, s, false)
	for _, n := range []int{1, 20*snapshotInterval - 1, 20 * snapshotInterval, 20*snapshotInterval + 1, streamLength} {
		for _, at := range []Moment{{Version: int64(n)}, {Time: second(n).Add(time.Millisecond)}} {
			log.records = 0
			u, err := s.UserAt(t.Context(), domain.Admin, longStream.Tenant, longStream.ID, at)
			expect.NoError(t, err)
			if u.Profile.DisplayName != "Ada "+strconv.Itoa(n) || log.records > 3*snapshotInterval {
				t.Errorf("at %+v, got %q after %d reads", at, u.Profile.DisplayName, log.records)
			}
		}
	}
}

// The Service is not told of the erasure, as when another instance has just made it.
func TestSnapshotsDoNotOutliveAnErasure(t *testing.T) {
	s, _ := newLongHistory(t, "Ada ")
	middle, err := ParsePosition(allPages(t, s, false)[10*snapshotInterval-1].Position)
	expect.NoError(t, err)
	snapshots, _ := s.snapshots.byStream.Get(longStream)
	expect.NoError(t, pg.Transact(t.Context(), s.pool, time.Minute, func(tx *pg.Tx) error {
		keyring.QueueErase(tx, longStream.String(), second(streamLength))
		return nil
	}))

	for _, backwards := range []bool{false, true} {
		s.snapshots.byStream.Set(longStream, snapshots)
		q := TimelineQuery{Tenant: longStream.Tenant, ID: longStream.ID, After: middle, Limit: 5, Backwards: backwards}
		page, err := s.UserHistory(t.Context(), domain.Admin, q)
		expect.NoError(t, err)
		shows := func(e Entry) bool { return !e.Erased || len(e.Changes) > 0 }
		if len(page.Events) != q.Limit || slices.ContainsFunc(page.Events, shows) {
			t.Errorf("backwards %t: got %+v", backwards, page.Events)
		}
	}
	s.snapshots.byStream.Set(longStream, snapshots)
	_, err = s.UserAt(t.Context(), domain.Admin, longStream.Tenant, longStream.ID, Moment{Version: snapshotInterval})
	if !errors.Is(err, errErased) {
		t.Errorf("a past state gave %v", err)
	}
}

func TestSnapshotsDoNotOutliveTheirLog(t *testing.T) {
	before, _ := newLongHistory(t, "Ada ")
	allPages(t, before, false)
	restored, _ := newLongHistory(t, "Grace ")
	restored.snapshots = before.snapshots
	wantRenames(t, "Grace ", allPages(t, restored, true))
}
