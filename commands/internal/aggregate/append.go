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
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/faultpoint"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// resendDelays are the waits before an append whose outcome is unknown is sent again.
var resendDelays = []time.Duration{20 * time.Millisecond, 200 * time.Millisecond, time.Second}

// append stores events at the snapshot's tip, and moves the snapshot past them.
// counted says that an earlier attempt of the command, which lost a race, has been through CountWrite.
func (r *Repository[S]) append(
	ctx context.Context, req command.Request, c Command[S], s *Snapshot[S], events []domain.Event, counted bool,
) error {
	d, err := r.draft(ctx, req, c, s, events, r.Log.StoresKeys())
	if err != nil {
		return err
	}
	if !counted {
		if err := r.CountWrite(ctx, req, events, d.size()); err != nil {
			return err
		}
	}
	position, resent, err := r.send(ctx, d)
	if errors.Is(err, eventstore.ErrKeyExists) {
		// The stream has a key but no events. Seal them again, with that key.
		if d, err = r.draft(ctx, req, c, s, events, false); err != nil {
			return err
		}
		position, resent, err = r.send(ctx, d)
	}
	if errors.Is(err, eventstore.ErrClaimed) && d.keyCommitted && c.NewStream && !resent && !req.Operation.Keyed {
		// Nobody else knows this stream's id, so its key will never be used. If this fails, the key is only unused.
		_ = r.Keys.Discard(ctx, d.request.Stream)
	}
	if err != nil {
		return err
	}
	s.State, s.tip, s.Position = d.next, d.tip, position
	s.recordOrigin(d.origin, d.tip.Version)
	return nil
}

// Draft is an append that is ready to be sent, and where it would leave its stream.
type Draft[S any] struct {
	stream  streams.Name
	request eventstore.Append
	key     seal.Key
	// keyCommitted says that this is the stream's first append, and that its key was committed beforehand.
	keyCommitted bool
	origin       codec.Origin
	next         S
	tip          codec.Tip
}

func (d *Draft[S]) size() (bytes int) {
	for _, event := range d.request.Events {
		bytes += event.Size()
	}
	return bytes
}

// DraftFirst encodes the first events of a stream that is believed to be new.
func (r *Repository[S]) DraftFirst(
	ctx context.Context, req command.Request, stream streams.Name, events []domain.Event,
) (*Draft[S], error) {
	return r.draft(ctx, req, Command[S]{Stream: stream}, &Snapshot[S]{}, events, r.Log.StoresKeys())
}

// draft encodes events. With carryKey, the first append of a stream carries a new data key.
// Without, that key is committed here.
func (r *Repository[S]) draft(
	ctx context.Context, req command.Request, c Command[S], s *Snapshot[S], events []domain.Event, carryKey bool,
) (_ *Draft[S], err error) {
	if err := r.checkTenant(ctx, req.Caller, c.Stream, s.isEmpty()); err != nil {
		return nil, err
	}
	d := &Draft[S]{
		stream:  c.Stream,
		request: eventstore.Append{Stream: c.Stream.String(), Expected: s.tip.Version},
		origin:  origin(req, r.Clock.Now(), s.time),
		next:    s.State,
	}
	owner := cmp.Or(c.Owner, c.Stream).String()
	switch needsKey := s.isEmpty() && c.Stream.Kind.HasKey(); {
	case !needsKey:
		d.key, err = r.Keys.Key(ctx, owner)
	case carryKey:
		pending := r.Keys.Generate(owner)
		d.key, d.request.DataKey = pending.Key, pending.Wrapped
		// The projector asks for the key before the append has returned.
		d.request.KeyStored = func() { r.Keys.Remember(owner, pending.Key) }
	default:
		d.key, err = r.Keys.Ensure(ctx, owner)
		d.keyCommitted = true
	}
	if err != nil {
		return nil, err
	}

	encoder := codec.Encoder{Stream: c.Stream, Owner: owner, Key: d.key, Origin: d.origin}
	if d.request.Events, d.tip, err = encoder.Encode(s.tip, events); err != nil {
		return nil, err
	}
	for i, event := range events {
		d.next = d.next.Evolve(event, domain.Stamp{Version: s.tip.Version + int64(i) + 1, Time: d.origin.Time})
	}
	before := r.claims(c.Stream.Tenant, s.State)
	after := r.claims(c.Stream.Tenant, d.next)
	if faultpoint.Enabled(faultpoint.KeepOldClaims) && len(before) > 0 {
		after = before
	}
	d.request.Claim = without(after, before)
	d.request.Release = without(before, after)
	if r.Excludes != nil {
		d.request.Exclude = r.Excludes(c.Stream.Tenant, s.State, d.next)
	}
	return d, nil
}

// checkTenant lets only staff write to a suspended tenant, and keeps a deleted one from gaining anything.
// Its users and organisations can still change until they are erased, and its own stream has its own rules.
func (r *Repository[S]) checkTenant(ctx context.Context, caller domain.Caller, stream streams.Name, isNew bool) error {
	isErasable := stream.Kind == streams.KindUser || stream.Kind == streams.KindAccount
	if stream.Kind == streams.KindTenant || caller.IsStaff() && isErasable && !isNew {
		return nil
	}
	status, err := r.Tenants.TenantStatus(ctx, stream.Tenant)
	if caller.IsStaff() {
		return cmp.Or(err, status.CheckNotDeleted())
	}
	return cmp.Or(err, status.CheckActive())
}

// Send appends a draft. It neither waits for reads nor decides again after a conflict.
func (r *Repository[S]) Send(ctx context.Context, d *Draft[S]) (eventstore.Position, error) {
	position, _, err := r.send(ctx, d)
	return position, err
}

// send repeats the very same append, with the same key, while its outcome is unknown.
func (r *Repository[S]) send(ctx context.Context, d *Draft[S]) (position eventstore.Position, resent bool, err error) {
	defer func() {
		if kind := d.stream.Kind; err == nil && (kind == streams.KindUser || kind == streams.KindAccount) {
			accesslog.RecordChange(ctx, d.stream.Tenant, d.origin.Actor, d.stream.ID, d.origin.Time)
		}
	}()
	position, err = r.Log.Append(ctx, d.request)
	for _, delay := range resendDelays {
		if !errors.Is(err, eventstore.ErrUnavailable) {
			break
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return position, resent, err
		}
		resent = true
		position, err = r.Log.Append(ctx, d.request)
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
