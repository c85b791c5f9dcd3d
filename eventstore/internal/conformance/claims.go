package conformance

import (
	"errors"
	"strconv"

	"github.com/rollbook/rollbook/eventstore"
)

func (s *suite) names(parts ...string) []string {
	names := make([]string, len(parts))
	for i, part := range parts {
		names[i] = s.name(part)
	}
	return names
}

func (s *suite) claim(store eventstore.Store, stream string, values ...string) error {
	return s.appendAtEnd(store, eventstore.Append{Stream: s.name(stream), Claim: s.names(values...)})
}

func (s *suite) release(store eventstore.Store, stream string, values ...string) {
	s.Helper()
	s.wantErr(s.appendAtEnd(store, eventstore.Append{Stream: s.name(stream), Release: s.names(values...)}), nil)
}

func claimLastsUntilReleased(s *suite) {
	s.wantErr(s.claim(s.a, "x", "old", "old"), nil)
	s.wantErr(s.claim(s.b, "y", "old"), eventstore.ErrClaimed)
	s.wantEvents(eventstore.Append{Events: eventsOf(s.stream(s.a, s.name("x")))})

	s.wantErr(s.claim(s.b, "x", "old"), nil)
	s.wantErr(s.claim(s.a, "x"), nil)
	s.release(s.b, "y", "old", "never claimed")
	s.wantErr(s.claim(s.a, "y", "old"), eventstore.ErrClaimed)

	swap := eventstore.Append{Stream: s.name("x"), Claim: s.names("new"), Release: s.names("old")}
	s.wantErr(s.appendAtEnd(s.a, swap), nil)
	s.wantErr(s.claim(s.b, "y", "new"), eventstore.ErrClaimed)
	s.wantErr(s.claim(s.b, "y", "old"), nil)
	s.wantErr(s.claim(s.a, "x", "old"), eventstore.ErrClaimed)
}

func refusedAppendChangesNoClaim(s *suite) {
	s.wantErr(s.claim(s.a, "x", "x's"), nil)
	s.wantErr(s.claim(s.a, "y", "y's"), nil)

	a := newAppend(s.name("x"), 1, 1)
	a.Claim, a.Release = s.names("a free one", "y's", "z, free too"), s.names("x's")
	s.refuse(s.a, a, eventstore.ErrClaimed)
	a.Expected, a.Claim = 0, s.names("also free")
	s.refuse(s.a, a, eventstore.ErrWrongVersion)

	s.wantErr(s.claim(s.b, "z", "x's"), eventstore.ErrClaimed)
	s.wantErr(s.claim(s.b, "z", "a free one", "z, free too", "also free"), nil)
}

func refusalNamesTheFailedClaims(s *suite) {
	s.wantErr(s.claim(s.a, "x", "a", "c"), nil)
	s.wantErr(s.claim(s.a, "y", "e"), nil)
	s.wantErr(s.claim(s.a, "z", "own"), nil)
	for _, c := range []struct{ claim, want []string }{
		{[]string{"a"}, []string{"a"}},
		{[]string{"b", "a"}, []string{"a"}},
		{[]string{"b", "c", "own"}, []string{"c"}},
		{[]string{"e", "d", "a", "c"}, []string{"e", "a", "c"}},
	} {
		err := s.claim(s.b, "z", c.claim...)
		claimed, ok := errors.AsType[*eventstore.ClaimedError](err)
		if !ok {
			s.Fatalf("claiming %q gave %v, want a ClaimedError", c.claim, err)
		}
		wantEqual(s, "the claims that failed", claimed.Values, s.names(c.want...))
	}
}

func wrongVersionWinsOverClaim(s *suite) {
	s.wantErr(s.claim(s.a, "x", "v"), nil)
	s.append(s.a, newAppend(s.name("y"), 0, 1))
	for _, expected := range []int64{0, 2} {
		a := newAppend(s.name("y"), expected, 1)
		a.Claim = s.names("v")
		s.refuse(s.b, a, eventstore.ErrWrongVersion)
	}
}

func namesAreExact(s *suite) {
	for _, part := range []string{"e", "E", "e ", "é", "e\u0301", "e/e", "_", "%"} {
		a := newAppend(s.name(part), 0, 1)
		a.Claim = s.names(part)
		s.append(s.a, a)
		wantEqual(s, a.Stream, eventsOf(s.stream(s.b, a.Stream)), a.Events)
	}
}

func (s *suite) claimExcluding(store eventstore.Store, stream, value, excluded string) error {
	return s.appendAtEnd(store, eventstore.Append{Stream: s.name(stream), Claim: s.names(value), Exclude: s.names(excluded)})
}

func exclusionTakesNothing(s *suite) {
	s.wantErr(s.claimExcluding(s.a, "x", "a", "b"), nil)
	s.wantErr(s.claimExcluding(s.b, "y", "b", "a"), eventstore.ErrClaimed)
	s.wantErr(s.claim(s.b, "z", "b"), nil)

	// A stream may exclude what it holds, and then keeps it.
	s.wantErr(s.claimExcluding(s.a, "x", "c", "a"), nil)
	s.wantErr(s.claim(s.b, "y", "a"), eventstore.ErrClaimed)
	s.release(s.a, "x", "a")
	s.wantErr(s.claimExcluding(s.b, "y", "d", "a"), nil)
}

func oneOfExcludingRacersWins(s *suite) {
	for round := range 5 {
		value := func(i int) string { return strconv.Itoa(round) + "/" + strconv.Itoa(i) }
		errs := race(8, func(i int) error { return s.claimExcluding(s.either(i), value(i), value(i%2), value(1-i%2)) })
		s.wantOneWinner(errs, eventstore.ErrClaimed)
	}
}

func oneRacerGetsAClaim(s *suite) {
	for round := range 5 {
		value := strconv.Itoa(round)
		racer := func(i int) string { return value + "/" + strconv.Itoa(i) }
		errs := race(16, func(i int) error { return s.claim(s.either(i), racer(i), value) })
		winner := s.wantOneWinner(errs, eventstore.ErrClaimed)
		for i := range errs {
			if n := len(eventsOf(s.stream(s.a, s.name(racer(i))))); (n > 0) != (i == winner) || n > 1 {
				s.Errorf("racer %d has %d events, and racer %d won", i, n, winner)
			}
		}
	}
}

// Each worker claims and releases one value over and over, so the log must show each claim
// followed by the same stream's release.
func claimHasOneHolder(s *suite) {
	const workers, turns = 6, 4
	race(workers, func(i int) bool {
		for held := 0; held < turns && !s.Failed(); {
			if err := s.claim(s.either(i), strconv.Itoa(i), "v"); !errors.Is(err, eventstore.ErrClaimed) {
				s.wantErr(err, nil)
				s.release(s.either(i+held), strconv.Itoa(i), "v")
				held++
			}
		}
		return true
	})
	var streams []string
	for _, r := range s.log(s.a, s.start, 100) {
		if r.Type != eventstore.FenceType {
			streams = append(streams, r.Stream)
		}
	}
	wantEqual(s, "the number of claims and releases", len(streams), 2*workers*turns)
	for i := 1; i < len(streams); i += 2 {
		if streams[i] != streams[i-1] {
			s.Fatalf("%s claimed the value while %s held it", streams[i], streams[i-1])
		}
	}
}
