package conformance

import (
	"context"
	"errors"
	"slices"

	"github.com/rollbook/rollbook/eventstore"
)

var errEnough = errors.New("the follower has seen enough")

// follower runs Follow in the background until the test ends.
type follower struct {
	*suite
	batches chan eventstore.Batch
	at      eventstore.Position
}

// follow starts a follower. It stalls in its first batch until through is called.
func (s *suite) follow(store eventstore.Store, after eventstore.Position) *follower {
	f := &follower{suite: s, batches: make(chan eventstore.Batch), at: after}
	go func() {
		defer close(f.batches)
		err := store.Follow(s.ctx, after, func(b eventstore.Batch) error {
			select {
			case f.batches <- eventstore.Batch{Records: slices.Clone(b.Records), Through: b.Through}:
				return nil
			case <-s.ctx.Done():
				return s.ctx.Err()
			}
		})
		s.wantErr(err, context.Canceled)
	}()
	s.Cleanup(func() {
		for range f.batches { //nolint:revive // It drains the channel.
		}
	})
	return f
}

// next returns this test's records in the next batch, and false if following has ended.
func (f *follower) next() ([]eventstore.Record, bool) {
	f.Helper()
	b, ok := <-f.batches
	if !ok {
		f.Errorf("following ended at %s", f.at)
		return nil, false
	}
	f.wantAscending(f.at, b.Records)
	if n := len(b.Records); f.at.After(b.Through) || n > 0 && b.Records[n-1].Position.After(b.Through) {
		f.Errorf("Through is %s, which is before %s or a record of its batch", b.Through, f.at)
	}
	f.at = b.Through
	return f.ours(b.Records), true
}

// through returns this test's records until the follower reaches a position.
func (f *follower) through(last eventstore.Position) (records []eventstore.Record) {
	f.Helper()
	for ok := true; ok && last.After(f.at); {
		var more []eventstore.Record
		more, ok = f.next()
		records = append(records, more...)
	}
	return records
}

func followersMissNothing(s *suite) {
	const writers, appends, size = 16, 20, 2
	collect := func(store eventstore.Store) <-chan []eventstore.Record {
		f, done := s.follow(store, s.start), make(chan []eventstore.Record, 1)
		go func() {
			var records, more []eventstore.Record
			for ok := true; ok && len(records) < writers*appends*size; {
				more, ok = f.next()
				records = append(records, more...)
			}
			done <- records
		}()
		return done
	}
	followers := []<-chan []eventstore.Record{collect(s.a), collect(s.a), collect(s.b)}
	race(writers, func(i int) bool {
		for n := range appends {
			if i == 0 && n == appends/2 {
				followers = append(followers, collect(s.b)) // This one catches up while the log grows.
			}
			s.append(s.either(i), newAppend(s.name(i), int64(n*size), size))
		}
		return true
	})

	want, versions := s.log(s.a, s.start, 100), map[string]int64{}
	wantEqual(s, "the number of records", len(want), writers*appends*size)
	for _, r := range want {
		if versions[r.Stream]++; r.Version != versions[r.Stream] {
			s.Errorf("%s has version %d in the place of %d", r.Stream, r.Version, versions[r.Stream])
		}
	}
	for _, followed := range followers {
		wantEqual(s, "what was followed", <-followed, want)
	}
}

func followingStartsAtZero(s *suite) {
	s.append(s.a, newAppend(s.name("x"), 0, 1))
	want, err := s.a.ReadAll(s.ctx, eventstore.Position{}, 1)
	s.wantErr(err, nil)
	err = s.a.Follow(s.ctx, eventstore.Position{}, func(b eventstore.Batch) error {
		if len(b.Records) == 0 {
			return nil
		}
		wantEqual(s, "the first record", b.Records[:1], want)
		return errEnough
	})
	s.wantErr(err, errEnough)
}

// Each run of Follow takes one batch, and leaves its checkpoint as text for the other instance.
func followingResumes(s *suite) {
	var got []eventstore.Record
	at := s.start
	for i := range 6 {
		a := newAppend(s.name(i), 0, 3)
		a.Claim = []string{a.Stream}
		for last := s.append(s.a, a); last.After(at) && !s.Failed(); {
			err := s.either(i).Follow(s.ctx, at, func(b eventstore.Batch) (err error) {
				got = append(got, s.ours(b.Records)...)
				at, err = eventstore.ParsePosition(b.Through.String())
				s.wantErr(err, nil)
				return errEnough
			})
			s.wantErr(err, errEnough)
			wantEqual(s, "our records after Through", slices.Concat(got, s.log(s.b, at, 100)), s.log(s.b, s.start, 100))
		}
	}
	if len(got) != 18 {
		s.Fatalf("got %d records, want 18", len(got))
	}
	wantEqual(s, "what follows the middle of an append", s.follow(s.a, got[0].Position).through(got[17].Position), got[1:])
}

func stalledFollowerCatchesUp(s *suite) {
	stalled, brisk := s.follow(s.a, s.start), s.follow(s.a, s.start)
	var last eventstore.Position
	var seen []eventstore.Record
	for i := range int64(12) {
		last = s.append(s.a, newAppend(s.name("x"), i*200, 200))
		seen = append(seen, brisk.through(last)...)
	}
	want := s.stream(s.b, s.name("x"))
	wantEqual(s, "what the brisk follower saw", seen, want)
	wantEqual(s, "what the stalled follower saw", stalled.through(last), want)
}

func followingEndsWithItsContext(s *suite) {
	// Each batch leads to another, so this follower is never idle.
	const maxBatches = 100
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	s.append(s.a, newAppend(s.name(0), 0, 1))
	batches := 0
	err := s.a.Follow(ctx, s.start, func(eventstore.Batch) error {
		cancel()
		if batches++; batches == maxBatches {
			return errEnough
		}
		s.append(s.a, newAppend(s.name(batches), 0, 1))
		return nil
	})
	s.wantErr(err, context.Canceled)

	idle, stop := context.WithTimeout(s.ctx, caseTimeout/1000)
	defer stop()
	s.wantErr(s.b.Follow(idle, s.head(s.b), func(eventstore.Batch) error { return nil }), context.DeadlineExceeded)
}
