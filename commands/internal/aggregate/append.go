package aggregate

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// resendDelays are the waits before an append whose outcome is unknown is sent again.
var resendDelays = []time.Duration{20 * time.Millisecond, 200 * time.Millisecond, time.Second}

// append stores events at the snapshot's tip, and moves the snapshot past them.
func (a *Repository[S]) append(ctx context.Context, req command.Request, c Command[S], s *Snapshot[S], events []domain.Event) error {
	d, err := a.Draft(ctx, req, c, s, events)
	if err != nil {
		return err
	}
	position, resent, err := a.Send(ctx, d.Append)
	if errors.Is(err, eventstore.ErrClaimed) && d.first && c.NewStream && !resent && !req.Operation.Keyed {
		// Nobody else knows this stream's id, so its key will never be used. Left behind, it is only litter.
		_ = a.Keys.Discard(ctx, d.Stream)
	}
	if err != nil {
		return err
	}
	s.State, s.tip, s.Position = d.next, d.tip, position
	s.recordOrigin(d.origin, d.tip.Version)
	return nil
}

// Draft is an append that is ready to be sent, and where it would leave its stream.
type draft[S any] struct {
	eventstore.Append
	// first says that it opens a stream that has a key of its own.
	first  bool
	origin codec.Origin
	next   S
	tip    codec.Tip
}

func (a *Repository[S]) Draft(ctx context.Context, req command.Request, c Command[S], s *Snapshot[S], events []domain.Event) (d draft[S], err error) {
	d.first, d.origin = s.tip.Hash == nil && c.Stream.Kind.HasKey(), origin(req, a.Clock.Now(), s.time)
	encoder := codec.Encoder{Stream: c.Stream, Owner: cmp.Or(c.Owner, c.Stream).String(), Origin: d.origin}
	if d.first {
		encoder.Key, err = a.Keys.Ensure(ctx, encoder.Owner)
	} else {
		encoder.Key, err = a.Keys.Key(ctx, encoder.Owner)
	}
	if err != nil {
		return d, err
	}
	d.Stream, d.Expected, d.next = c.Stream.String(), s.tip.Version, s.State
	if d.Events, d.tip, err = encoder.Encode(s.tip, events); err != nil {
		return d, err
	}
	for i, event := range events {
		d.next = d.next.Evolve(event, domain.Stamp{Version: s.tip.Version + int64(i) + 1, Time: d.origin.Time})
	}
	before, after := a.claims(c.Stream.Tenant, s.State), a.claims(c.Stream.Tenant, d.next)
	d.Claim, d.Release = without(after, before), without(before, after)
	return d, nil
}

func (a *Repository[S]) Send(ctx context.Context, request eventstore.Append) (position eventstore.Position, resent bool, err error) {
	position, err = a.Log.Append(ctx, request)
	for _, pause := range resendDelays {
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
func origin(req command.Request, now, previous time.Time) codec.Origin {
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
