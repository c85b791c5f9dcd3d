package esdb

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// streams is what claims are built from: atomic steps on single streams, by their names on the server.
type streams interface {
	write(ctx context.Context, stream string, expected int64, events ...eventstore.Event) (eventstore.Position, error)
	read(ctx context.Context, stream string, after int64, limit int) ([]eventstore.Record, error)
	last(ctx context.Context, stream string) (eventstore.Record, error)
}

// claims makes unique values travel with an append, on a server that cannot append to two streams at once.
//
// One rule keeps a value from having two holders: another stream's reservation is replaced only once
// the version that it waits for is taken, if need be by a fence. No clock has a part in that.
type claims struct {
	streams streams
	names   namespace
	// grace is how long a competing writer waits for a reserved append before it fences it out.
	grace time.Duration
}

// errVersionTaken means that the version which an append is meant for is taken, perhaps by an earlier try of its own.
var errVersionTaken = errors.New("the stream has moved on")

func (c claims) append(ctx context.Context, a eventstore.Append) (eventstore.Position, error) {
	err := c.reserveAll(ctx, a)
	if claimed, ok := errors.AsType[*eventstore.ClaimedError](err); ok {
		err = c.findAllClaimed(ctx, a, claimed.Values[0])
		if versionErr := c.checkVersionFree(ctx, a); versionErr != nil {
			err = versionErr
		}
	}
	if err != nil && !errors.Is(err, errVersionTaken) {
		return eventstore.Position{}, err
	}
	// An append whose version is taken can store nothing. It is sent for the server to tell a retry from a conflict.
	return c.streams.write(ctx, c.names.stream(a.Stream), a.Expected, a.Events...)
}

// findAllClaimed returns the refusal for an append of which one value is known to be held by another stream.
func (c claims) findAllClaimed(ctx context.Context, a eventstore.Append, known string) error {
	var taken []string
	for _, value := range a.Contested() {
		if value != known {
			s, err := c.readState(ctx, value)
			if err != nil {
				return err
			}
			if s.holder == "" || s.holder == a.Stream {
				continue
			}
		}
		taken = append(taken, value)
	}
	return &eventstore.ClaimedError{Values: taken}
}

func (c claims) reserveAll(ctx context.Context, a eventstore.Append) error {
	// Writers that reserve in the same order cannot deadlock.
	claimed := slices.Compact(slices.Sorted(slices.Values(a.Contested())))
	if a.Expected > 0 && len(claimed)+len(a.Release) > 0 {
		// A reservation for a version that the stream has not come to could not be fenced.
		switch last, err := c.streams.last(ctx, c.names.stream(a.Stream)); {
		case err != nil:
			return err
		case last.Version < a.Expected:
			return eventstore.ErrWrongVersion
		case last.Version > a.Expected:
			return errVersionTaken
		}
	}
	// Looking ahead spares a plain refusal from leaving reservations that the next claimant must wait out.
	for _, value := range claimed[min(1, len(claimed)):] {
		if s, err := c.readState(ctx, value); err != nil {
			return err
		} else if s.holder != "" && s.holder != a.Stream {
			return &eventstore.ClaimedError{Values: []string{value}}
		}
	}
	for _, value := range claimed {
		reserve := c.exclude
		if slices.Contains(a.Claim, value) {
			reserve = c.claim
		}
		if err := reserve(ctx, a, value); err != nil {
			return err
		}
	}
	for _, value := range a.Release {
		if err := c.reserve(ctx, a, value, false); err != nil {
			return err
		}
	}
	return nil
}

func (c claims) claim(ctx context.Context, a eventstore.Append, value string) error {
	// Most values have never been claimed, and then one write does it.
	err := c.replace(ctx, value, claimState{}, reservationFor(a, false))
	if errors.Is(err, eventstore.ErrWrongVersion) {
		return c.reserve(ctx, a, value, true)
	}
	return err
}

// exclude ensures that no other stream takes the value until the version that a is meant for is taken.
// Its reservation is changed by no event, so the value is free again after that.
func (c claims) exclude(ctx context.Context, a eventstore.Append, value string) error {
	for {
		s, err := c.readState(ctx, value)
		if err != nil {
			return err
		}
		switch ours := s.Stream == a.Stream; {
		case s.holder == a.Stream, ours && s.Version == a.Expected:
			return nil
		case s.holder != "":
			return &eventstore.ClaimedError{Values: []string{value}}
		case !ours && s.pending:
			if err := c.awaitOrFence(ctx, s.reservation); err != nil {
				return err
			}
			continue
		}
		if err := c.checkVersionFree(ctx, a); err != nil {
			return err
		}
		err = c.replace(ctx, value, s, reservation{Stream: a.Stream, Version: a.Expected})
		if !errors.Is(err, eventstore.ErrWrongVersion) {
			return err
		}
	}
}

// reserve ensures that, if a is stored, its stream then holds the value (hold) or does not.
func (c claims) reserve(ctx context.Context, a eventstore.Append, value string, hold bool) error {
	for {
		s, err := c.readState(ctx, value)
		if err != nil {
			return err
		}
		held, ours := s.holder == a.Stream, s.Stream == a.Stream
		next := reservationFor(a, held)
		switch {
		case held == hold:
			return nil
		case ours && s.Version == a.Expected:
			if slices.Contains(s.ChangedBy, a.Events[0].ID) {
				return nil
			}
			next.ChangedBy = append(next.ChangedBy, s.ChangedBy...)
		case !ours && s.holder != "":
			return &eventstore.ClaimedError{Values: []string{value}}
		case !ours && s.pending:
			if err := c.awaitOrFence(ctx, s.reservation); err != nil {
				return err
			}
			continue
		}
		// This must follow the reading of s, or a late retry could repeat a change that has since been undone.
		if err := c.checkVersionFree(ctx, a); err != nil {
			return err
		}
		if err := c.replace(ctx, value, s, next); !errors.Is(err, eventstore.ErrWrongVersion) {
			return err
		}
	}
}

func reservationFor(a eventstore.Append, held bool) reservation {
	return reservation{Stream: a.Stream, Version: a.Expected, Held: held, ChangedBy: []uuid.UUID{a.Events[0].ID}}
}

func (c claims) checkVersionFree(ctx context.Context, a eventstore.Append) error {
	next, err := c.streams.read(ctx, c.names.stream(a.Stream), a.Expected, 1)
	if len(next) > 0 {
		return errVersionTaken
	}
	return err
}

// awaitOrFence returns once the version that a reservation waits for is taken.
func (c claims) awaitOrFence(ctx context.Context, r reservation) error {
	stream := c.names.stream(r.Stream)
	var waited time.Duration
	for wait := time.Millisecond; waited < c.grace; wait *= 2 {
		waited += wait
		if err := sleep(ctx, wait); err != nil {
			return err
		}
		if next, err := c.streams.read(ctx, stream, r.Version, 1); err != nil || len(next) > 0 {
			return err
		}
	}
	_, err := c.streams.write(ctx, stream, r.Version, eventstore.Event{ID: uuid.New(), Type: eventstore.FenceType})
	if errors.Is(err, eventstore.ErrWrongVersion) {
		return nil
	}
	return err
}
