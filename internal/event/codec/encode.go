package codec

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// Tip is the end of a stream, where the next event is chained on.
type Tip struct {
	Version int64
	Hash    []byte
}

// After returns the tip once a record has been added.
func (t Tip) After(r eventstore.Record) Tip {
	if r.Type == eventstore.FenceType {
		return Tip{Version: r.Version, Hash: t.Hash}
	}
	return Tip{Version: r.Version, Hash: Hash(r)}
}

// Encoder turns the events of one command into stored form.
type Encoder struct {
	Stream streams.Name
	Origin Origin
	// Key is Owner's data key.
	Owner string
	Key   seal.Key
}

// Encode returns the events as they are to be appended, all at once, at a tip, and the tip after them.
func (e Encoder) Encode(tip Tip, events []domain.Event) ([]eventstore.Event, Tip, error) {
	stored := make([]eventstore.Event, len(events))
	for i, event := range events {
		record, err := e.record(tip, event, i < len(events)-1)
		if err != nil {
			return nil, Tip{}, fmt.Errorf("encode %s: %w", event.EventName(), err)
		}
		stored[i], tip = record.Event, tip.After(record)
	}
	return stored, tip, nil
}

func (e Encoder) record(tip Tip, event domain.Event, more bool) (r eventstore.Record, err error) {
	entry, ok := catalog[event.EventName()]
	if !ok {
		return r, errUnknown
	}
	metadata := Metadata{
		Schema:   entry.schema(),
		Tenant:   e.Stream.Tenant,
		Origin:   e.Origin,
		Previous: tip.Hash,
		More:     more,
	}
	if entry.sealed {
		metadata.Key = e.Owner
	}
	if e.Stream.Kind == streams.KindAccount {
		metadata.Grantee = granteeOf(event)
	}
	r.Stream, r.Version, r.Type = e.Stream.String(), tip.Version+1, entry.name
	if r.ID, err = uuid.NewV7(); err != nil {
		return r, err
	}
	if r.Metadata, err = compactjson.Marshal(metadata); err != nil {
		return r, err
	}
	if r.Data, err = compactjson.Marshal(event); err != nil {
		return r, err
	}
	if entry.sealed {
		r.Data = e.Key.Seal(r.Data, appendBinding(nil, r))
	}
	return r, nil
}

func granteeOf(event domain.Event) string {
	switch e := event.(type) {
	case account.AccessGranted:
		return e.Grantee.ID
	case account.AccessRevoked:
		return e.Grantee
	}
	return ""
}
