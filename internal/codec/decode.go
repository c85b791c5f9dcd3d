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
	"github.com/rollbook/rollbook/internal/seal"
	"github.com/rollbook/rollbook/internal/streams"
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
	metadata := make([]Metadata, len(records))
	var owners []string
	seen := map[string]bool{"": true}
	for i, r := range records {
		if r.Type == eventstore.FenceType {
			continue
		}
		if err := compactjson.Unmarshal(r.Metadata, &metadata[i]); err != nil {
			return nil, unreadable(r, err)
		}
		if owner := metadata[i].Key; !seen[owner] {
			if !eventstore.ValidName(owner) {
				return nil, unreadable(r, errors.New("it names an impossible data key"))
			}
			owners, seen[owner] = append(owners, owner), true
		}
	}
	keys, err := ring.Keys(ctx, owners)
	if err != nil {
		return nil, err
	}

	envelopes := make([]Envelope, 0, len(records))
	for i, r := range records {
		if r.Type == eventstore.FenceType {
			continue
		}
		e := Envelope{Metadata: metadata[i], ID: r.ID, Version: r.Version, Position: r.Position, Record: r}
		if e.Stream, err = streams.Parse(r.Stream); err != nil {
			return nil, unreadable(r, err)
		}
		if e.Event, err = open(r, e.Metadata, keys); err != nil {
			return nil, unreadable(r, err)
		}
		envelopes = append(envelopes, e)
	}
	return envelopes, nil
}

func open(r eventstore.Record, metadata Metadata, keys map[string]seal.Key) (domain.Event, error) {
	entry, ok := catalog[r.Type]
	if !ok {
		return nil, errUnknown
	}
	if !entry.sealed {
		return entry.decode(metadata.Schema, r.Data)
	}
	if metadata.Key == "" {
		return nil, errors.New("it names no data key")
	}
	key, ok := keys[metadata.Key]
	if !ok {
		return domain.Redacted{Name: r.Type}, nil
	}
	payload, err := key.Open(r.Data, binding(r))
	if err != nil {
		return nil, err
	}
	return entry.decode(metadata.Schema, payload)
}

func unreadable(r eventstore.Record, err error) error {
	return fmt.Errorf("%w %s, version %d of %s: %w", ErrUnreadable, r.Type, r.Version, r.Stream, err)
}
