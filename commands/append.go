package commands

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
)

// resendPauses are the waits before an append whose outcome is unknown is sent again.
var resendPauses = []time.Duration{20 * time.Millisecond, 200 * time.Millisecond, time.Second}

// append stores events at the snapshot's tip, and moves the snapshot past them.
func (a *aggregate[S]) append(ctx context.Context, req Request, c command[S], s *snapshot[S], events []domain.Event) (err error) {
	encoder := codec.Encoder{Stream: c.stream, Owner: cmp.Or(c.owner, c.stream).String(), Origin: origin(req, a.Clock.now(), s.time)}
	first := s.tip.Hash == nil && c.stream.Kind.HasKey()
	if first {
		encoder.Key, err = a.Keys.Ensure(ctx, encoder.Owner)
	} else {
		encoder.Key, err = a.Keys.Key(ctx, encoder.Owner)
	}
	if err != nil {
		return err
	}
	encoded, tip, err := encoder.Encode(s.tip, events)
	if err != nil {
		return err
	}
	next := s.state
	for i, event := range events {
		next = next.Evolve(event, domain.Stamp{Version: s.tip.Version + int64(i) + 1, Time: encoder.Origin.Time})
	}
	before, after := a.claims(c.stream.Tenant, s.state), a.claims(c.stream.Tenant, next)

	position, resent, err := a.send(ctx, eventstore.Append{
		Stream: c.stream.String(), Expected: s.tip.Version, Events: encoded,
		Claim: without(after, before), Release: without(before, after),
	})
	if errors.Is(err, eventstore.ErrClaimed) && first && c.opens && !resent && !req.Operation.Keyed {
		// Nobody else knows this stream's id, so its key will never be used. Left behind, it is only litter.
		_ = a.Keys.Discard(ctx, encoder.Owner)
	}
	if err != nil {
		return err
	}
	s.state, s.tip, s.position = next, tip, position
	s.note(encoder.Origin, tip.Version)
	return nil
}

func (a *aggregate[S]) send(ctx context.Context, request eventstore.Append) (position eventstore.Position, resent bool, err error) {
	position, err = a.Log.Append(ctx, request)
	for _, pause := range resendPauses {
		if !errors.Is(err, eventstore.ErrUnavailable) {
			break
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return position, resent, err
		}
		resent = true
		position, err = a.Log.Append(ctx, request)
	}
	return position, resent, err
}

// origin stamps a command's events. Time never runs backwards within a stream, even where clocks do.
func origin(req Request, now, previous time.Time) codec.Origin {
	o := codec.Origin{Time: now, Actor: req.Caller.Actor, RequestID: req.ID}
	if o.Time.Before(previous) {
		o.Time = previous
	}
	if req.Operation.Keyed {
		o.Operation = req.Operation.ID
	}
	return o
}

func without(values, others []string) []string {
	return slices.DeleteFunc(slices.Clone(values), func(value string) bool { return slices.Contains(others, value) })
}
