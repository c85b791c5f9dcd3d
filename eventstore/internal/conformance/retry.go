package conformance

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rollbook/rollbook/eventstore"
)

func retryWritesNothing(s *suite) {
	first, second := newAppend(s.name("x"), 0, 3), newAppend(s.name("x"), 3, 1)
	firstAt := s.append(s.a, first)
	wantEqual(s, "an immediate retry's position", s.append(s.a, first), firstAt)
	secondAt := s.append(s.a, second)
	wantEqual(s, "a late retry's position", s.append(s.b, first), firstAt)
	wantEqual(s, "the second retry's position", s.append(s.b, second), secondAt)
	s.wantEvents(first, second)
}

func simultaneousRetriesWriteOnce(s *suite) {
	a := newAppend(s.name("x"), 0, 2)
	a.Claim = s.names("v")
	positions := race(16, func(i int) eventstore.Position { return s.append(s.either(i), a) })
	wantEqual(s, "the positions", positions, slices.Repeat(positions[:1], 16))
	s.wantEvents(a)
	s.wantErr(s.claim(s.a, "y", "v"), eventstore.ErrClaimed)
}

func differingRetryConflicts(s *suite) {
	stored := newAppend(s.name("x"), 0, 2)
	s.append(s.a, stored)
	sameBytes := slices.Clone(stored.Events)
	for i, event := range newEvents(2) {
		sameBytes[i].ID = event.ID
	}
	for _, events := range [][]eventstore.Event{
		sameBytes,
		slices.Concat(stored.Events, newEvents(1)),
		slices.Concat(stored.Events[:1], newEvents(1)),
		{stored.Events[1], stored.Events[0]},
	} {
		s.refuse(s.b, eventstore.Append{Stream: stored.Stream, Events: events}, eventstore.ErrWrongVersion)
	}
	s.wantEvents(stored)
}

func retryLeavesClaimsAlone(s *suite) {
	claiming, releasing := newAppend(s.name("x"), 0, 1), newAppend(s.name("x"), 1, 1)
	claiming.Claim, releasing.Release = s.names("passed on", "freed", "regained"), s.names("passed on", "freed", "regained")
	claimedAt, releasedAt := s.append(s.a, claiming), s.append(s.a, releasing)
	s.wantErr(s.claim(s.b, "y", "passed on"), nil)
	s.wantErr(s.claim(s.b, "x", "regained"), nil)

	wantEqual(s, "the retried release's position", s.append(s.b, releasing), releasedAt)
	s.wantErr(s.claim(s.a, "z", "regained"), eventstore.ErrClaimed)

	wantEqual(s, "the retried claim's position", s.append(s.b, claiming), claimedAt)
	s.wantErr(s.claim(s.a, "x", "passed on"), eventstore.ErrClaimed)
	s.wantErr(s.claim(s.a, "z", "freed"), nil)
}

// The deadlines are spread so that they fall before, during and after the write.
func cancelledAppendCanBeRetried(s *suite) {
	var appends []eventstore.Append
	for i := range 30 {
		a := newAppend(s.name(i), 0, 2)
		a.Claim = []string{a.Stream}
		ctx, cancel := context.WithTimeout(s.ctx, time.Duration(i*i)*10*time.Microsecond)
		_, err := s.a.Append(ctx, a)
		cancel()
		if err != nil && !errors.Is(err, eventstore.ErrUnavailable) {
			s.wantErr(err, context.DeadlineExceeded)
		}
		s.append(s.either(i), a)
		appends = append(appends, a)
	}
	s.wantEvents(appends...)
}
