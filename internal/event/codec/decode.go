package codec

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// ErrUnreadable marks a stored event that does not open.
var ErrUnreadable = errors.New("cannot read")

var errUnknown = errors.New("this release does not know the event's type")

// Keys finds data keys. It leaves out the owners who were erased, and fails for a key that is lost.
type Keys interface {
	Keys(ctx context.Context, owners []string) (map[string]seal.Key, error)
}

// Envelope is an opened event.
type Envelope struct {
	Metadata
	ID       uuid.UUID
	Stream   streams.Name
	Version  int64
	Position eventstore.Position
	// Event is a domain.Redacted if its key was erased.
	Event domain.Event
	// Record is the event as it is stored.
	Record eventstore.Record
	// Early marks a closing that a read model is given ahead of its turn. It comes again in its place.
	Early bool
}

// UserID returns the id of the user whom the event belongs to, if any. An erasure leaves it known.
func (e Envelope) UserID() string {
	if owner, _ := streams.Parse(cmp.Or(e.Key, e.Record.Stream)); owner.Kind == streams.KindUser {
		return owner.ID
	}
	return ""
}

// Stamp returns the event's place and time.
func (e Envelope) Stamp() domain.Stamp { return domain.Stamp{Version: e.Version, Time: e.Time} }

// Decode opens records, and leaves out fences.
func Decode(ctx context.Context, ring Keys, records []eventstore.Record) ([]Envelope, error) {
	return DecodeOmitting(ctx, ring, records, "")
}

// DecodeRedacted is Decode for a reader that needs no sealed payload. It reads no key, so each is a domain.Redacted.
func DecodeRedacted(ctx context.Context, records []eventstore.Record) ([]Envelope, error) {
	return Decode(ctx, noKeys{}, records)
}

type noKeys struct{}

func (noKeys) Keys(context.Context, []string) (map[string]seal.Key, error) {
	return map[string]seal.Key{}, nil
}

// DecodeOmitting is Decode for records of which one type was read without its data. Their Event is nil.
func DecodeOmitting(
	ctx context.Context, ring Keys, records []eventstore.Record, omittedType string,
) ([]Envelope, error) {
	envelopes := make([]Envelope, 0, len(records))
	owners, seen := make([]string, 0, len(records)), make(map[string]bool, len(records))
	for _, r := range records {
		if r.Type == eventstore.FenceType {
			continue
		}
		envelopes = append(envelopes, Envelope{ID: r.ID, Version: r.Version, Position: r.Position, Record: r})
		e := &envelopes[len(envelopes)-1]
		if err := compactjson.Unmarshal(r.Metadata, &e.Metadata); err != nil {
			return nil, unreadable(r, err)
		}
		if owner := e.Key; owner != "" && !seen[owner] {
			if !eventstore.ValidName(owner) {
				return nil, unreadable(r, errors.New("it names an impossible data key"))
			}
			owners = append(owners, owner)
			seen[owner] = true
		}
	}
	keys, err := ring.Keys(ctx, owners)
	if err != nil {
		return nil, err
	}

	o := opener{keys: keys}
	for i := range envelopes {
		e := &envelopes[i]
		if e.Stream, err = streams.Parse(e.Record.Stream); err != nil {
			return nil, unreadable(e.Record, err)
		}
		if omittedType != "" && e.Record.Type == omittedType {
			continue
		}
		if e.Event, err = o.open(e); err != nil {
			return nil, unreadable(e.Record, err)
		}
	}
	return envelopes, nil
}

// opener opens one event after another in the same memory, of which a decoded event keeps nothing.
type opener struct {
	keys             map[string]seal.Key
	binding, payload []byte
}

func (o *opener) open(e *Envelope) (_ domain.Event, err error) {
	entry, ok := catalog[e.Record.Type]
	if !ok {
		return nil, errUnknown
	}
	if !entry.sealed {
		return entry.decode(e.Schema, e.Record.Data)
	}
	if e.Key == "" {
		return nil, errors.New("it names no data key")
	}
	key, ok := o.keys[e.Key]
	if !ok {
		return domain.Redacted{Name: e.Record.Type}, nil
	}
	o.binding = appendBinding(o.binding[:0], e.Record)
	if o.payload, err = key.Cipher().AppendOpened(o.payload[:0], e.Record.Data, o.binding); err != nil {
		return nil, err
	}
	return entry.decode(e.Schema, o.payload)
}

func unreadable(r eventstore.Record, err error) error {
	return fmt.Errorf("%w %s, version %d of %s: %w", ErrUnreadable, r.Type, r.Version, r.Stream, err)
}
