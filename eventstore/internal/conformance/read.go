package conformance

import (
	"context"
	"fmt"
	"math"

	"github.com/rollbook/rollbook/eventstore"
)

func streamIsPaged(s *suite) {
	s.append(s.a, newAppend(s.name("x"), 0, 4))
	s.append(s.a, newAppend(s.name("xx"), 0, 1))
	s.append(s.a, newAppend(s.name("x"), 4, 3))
	all := s.stream(s.a, s.name("x"))
	if len(all) != 7 {
		s.Fatalf("got %d records, want 7", len(all))
	}
	for after := range 9 {
		for _, limit := range []int{1, 3, 7, math.MaxInt} {
			got, err := s.b.ReadStream(s.ctx, s.name("x"), int64(after), limit)
			s.wantErr(err, nil)
			rest := all[min(after, len(all)):]
			wantEqual(s, fmt.Sprintf("%d records after %d", limit, after), got, rest[:min(limit, len(rest))])
		}
	}
}

func streamOmitsDataOfOneType(s *suite) {
	a := newAppend(s.name("x"), 0, 4)
	a.Events[1].Type, a.Events[2].Type = "bulky", "bulky"
	s.append(s.a, a)
	want := s.stream(s.a, a.Stream)
	want[1].Data, want[2].Data = nil, nil
	got, err := s.b.ReadStreamOmitting(s.ctx, a.Stream, 1, 10, "bulky")
	s.wantErr(err, nil)
	wantEqual(s, "the records", got, want[1:])
}

func missingStreamIsEmpty(s *suite) {
	s.append(s.a, newAppend(s.name("x/y"), 0, 1))
	for _, stream := range append(s.names("x", "x/%", "x/y\x00", "\xff"), "") {
		wantEqual(s, fmt.Sprintf("stream %q", stream), s.stream(s.a, stream), nil)
	}
}

// Some events are large. A store may cut a page of the log short for that, but not one of a stream.
func logIsPaged(s *suite) {
	var want []eventstore.Event
	for i := range int64(6) {
		small, large := newAppend(s.name(i), 0, 3), newAppend(s.name("large"), i, 1)
		small.Claim = []string{small.Stream}
		large.Events[0].Data = make([]byte, eventstore.MaxAppendBytes-1000)
		s.append(s.a, small)
		s.append(s.b, large)
		want = append(append(want, small.Events...), large.Events...)
	}
	wantEqual(s, "the length of the large stream", len(s.stream(s.a, s.name("large"))), 6)
	all := s.log(s.a, s.start, 1000)
	wantEqual(s, "the log's events", eventsOf(all), want)
	for _, limit := range []int{1, 2, 5} {
		wantEqual(s, fmt.Sprintf("pages of %d", limit), s.log(s.b, s.start, limit), all)
	}
}

func headIsTheLastRecord(s *suite) {
	for i := range 4 {
		before := s.head(s.a)
		a := newAppend(s.name(i), 0, 2)
		a.Claim, a.Release = []string{a.Stream}, s.names("v")
		at := s.append(s.either(i), a)
		head := s.head(s.either(i + 1))
		if at.After(head) {
			s.Fatalf("the head is %s after an append at %s", head, at)
		}
		// A head that was no record's position would keep those who wait for it waiting.
		for before != head {
			page, err := s.a.ReadAll(s.ctx, before, 1)
			if err != nil || len(page) == 0 || page[0].Position.After(head) {
				s.Fatalf("no record is at the head %s: %v", head, err)
			}
			before = page[0].Position
		}
		wantEqual(s, "our records after the head", s.log(s.b, head, 100), nil)
	}
}

func logReachesWhatItGaveOut(s *suite) {
	a := newAppend(s.name("x"), 0, 2)
	a.Claim = s.names("v")
	last := s.append(s.a, a)
	followed := s.follow(s.a, s.start)
	records := followed.through(last)
	if len(records) == 0 {
		s.Fatalf("following gave no record up to %s", last)
	}
	first := records[0].Position
	beyond := eventstore.Position{Major: last.Major + 1<<40, Minor: last.Minor}
	for _, p := range []eventstore.Position{{}, s.start, first, last, followed.at, beyond} {
		reaches, err := s.b.Reaches(s.ctx, p)
		s.wantErr(err, nil)
		wantEqual(s, "whether the log reaches "+p.String(), reaches, p != beyond)
	}
}

func readsEndWithTheirContext(s *suite) {
	ctx, cancel := context.WithCancel(s.ctx)
	cancel()
	_, err := s.a.ReadStream(ctx, s.name("x"), 0, 1)
	s.wantErr(err, context.Canceled)
	_, err = s.a.ReadAll(ctx, s.start, 1)
	s.wantErr(err, context.Canceled)
	_, err = s.a.Head(ctx)
	s.wantErr(err, context.Canceled)
}
