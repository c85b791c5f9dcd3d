package esdb

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/internal/conformance"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestConformance(t *testing.T) {
	url := inNewNamespace(esdbtest.URL(t))
	conformance.Run(t, func(t *testing.T) eventstore.Store { return open(t, url) })
}

func TestNamespacesShareNothing(t *testing.T) {
	url := inNewNamespace(esdbtest.URL(t))
	// One name begins with the other.
	stores := []*Store{open(t, url), open(t, url+"x")}
	for _, s := range stores {
		expect.Equal(t, head(t, s), eventstore.Position{})
		expect.Equal(t, readAll(t, s), nil)
		at := mustAppend(t, s, change("x", 0, "+a"))
		expect.Equal(t, head(t, s), at)
	}
	for _, s := range stores {
		expect.Equal(t, readAll(t, s), []string{"x +a"})
	}
}

func TestABusyNeighbourIsPassedOverOnce(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	s, neighbour := open(t, cluster.URL()), open(t, inNewNamespace(cluster.URL()))
	var reads atomic.Int64
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Stream == "$all" {
			reads.Add(1)
		}
		return esdbtest.None
	})
	wantReads := func(most int64, what string) {
		t.Helper()
		if n := reads.Swap(0); n > most {
			t.Errorf("%s took %d reads, want at most %d", what, n, most)
		}
	}

	mustAppend(t, neighbour, many("older", 3*pageSize))
	ours := mustAppend(t, s, change("x", 0, "first"))
	expect.Equal(t, head(t, s), ours)
	reads.Store(0)
	_, err := s.ReadAll(t.Context(), eventstore.Position{}, 1)
	expect.NoError(t, err)
	wantReads(1, "finding the first record")

	theirs := mustAppend(t, neighbour, many("newer", 3*pageSize))
	expect.Equal(t, head(t, s), ours)
	for version := range int64(3) {
		reads.Store(0)
		mustAppend(t, neighbour, change("y", version, "more"))
		expect.Equal(t, head(t, s), ours)
		wantReads(2, "finding the head again")
	}

	// A follower's checkpoint moves on, and the log can be read from there.
	var checkpoint eventstore.Position
	err = s.Follow(t.Context(), ours, func(b eventstore.Batch) error {
		checkpoint = b.Through
		expect.Equal(t, len(b.Records), 0)
		return errEnough
	})
	wantErr(t, err, errEnough)
	expect.Equal(t, checkpoint.After(ours) && !checkpoint.After(theirs) && reaches(t, s, checkpoint), true)
	expect.Equal(t, reaches(t, s, eventstore.Position{Major: ours.Major + 1, Minor: ours.Minor + 1}), false)
	last := mustAppend(t, s, change("x", 1, "second"))
	expect.Equal(t, head(t, s), last)
	expect.Equal(t, readAll(t, s), []string{"x first", "x second"})
}

func TestBatchesAreBounded(t *testing.T) {
	s := open(t, inNewNamespace(esdbtest.URL(t)))
	mustAppend(t, s, many("small", 3*pageSize))
	var last eventstore.Position
	for version := range int64(12) {
		a := change("large", version, "large")
		a.Events[0].Data = make([]byte, eventstore.MaxAppendBytes-1000)
		last = mustAppend(t, s, a)
	}
	wantBounded := func(records []eventstore.Record) {
		size := 0
		for _, r := range records {
			size += r.Size()
		}
		if len(records) > pageSize || size > pageBytes+eventstore.MaxAppendBytes {
			t.Errorf("got %d records of %d bytes at once", len(records), size)
		}
	}
	total, longest := 0, 0
	err := s.Follow(t.Context(), eventstore.Position{}, func(b eventstore.Batch) error {
		wantBounded(b.Records)
		total, longest = total+len(b.Records), max(longest, len(b.Records))
		if !last.After(b.Through) {
			return errEnough
		}
		time.Sleep(50 * time.Millisecond) // A slow handler lets the next batch fill up.
		return nil
	})
	wantErr(t, err, errEnough)
	expect.Equal(t, total, 3*pageSize+12)
	expect.Equal(t, longest > 1, true)

	large, err := s.ReadStream(t.Context(), "large", 0, 1)
	expect.NoError(t, err)
	page, err := s.ReadAll(t.Context(), large[0].Position, 100)
	expect.NoError(t, err)
	wantBounded(page)
}
