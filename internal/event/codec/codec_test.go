package codec

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

var encoder = Encoder{
	Stream: streams.User("acme", "ada"), Owner: "user/acme/ada", Key: seal.NewKey(),
	Origin: Origin{Time: time.Unix(1e9, 0).UTC(), Actor: domain.Admin.Actor, RequestID: "request", Operation: uuid.New()},
}

type fixedKeys map[string]seal.Key

func (k fixedKeys) Keys(context.Context, []string) (map[string]seal.Key, error) { return k, nil }

func decode(records ...eventstore.Record) ([]Envelope, error) {
	return Decode(context.Background(), fixedKeys{encoder.Owner: encoder.Key}, records)
}

func encode(t *testing.T, tip Tip, event domain.Event) (eventstore.Record, Tip) {
	t.Helper()
	stored, next, err := encoder.Encode(tip, []domain.Event{event})
	expect.NoError(t, err)
	return eventstore.Record{Event: stored[0], Stream: encoder.Stream.String(), Version: tip.Version + 1}, next
}

func TestEveryEventRoundTrips(t *testing.T) {
	var tip Tip
	for _, golden := range goldens {
		for _, event := range golden.events {
			if _, redacted := event.(domain.Redacted); redacted {
				continue
			}
			record, next := encode(t, tip, event)
			opened, err := decode(record)
			expect.NoError(t, err)
			expect.Equal(t, opened[0].Event, event)
			expect.Equal(t, opened[0].Origin, encoder.Origin)
			expect.Equal(t, opened[0].Previous, tip.Hash)
			expect.Equal(t, next, Tip{Version: record.Version, Hash: Hash(record)})
			tip = next
		}
	}
}

func TestAlteredRecordsDoNotOpen(t *testing.T) {
	other, _ := encode(t, Tip{}, user.EmailChanged{To: "eve@example.com"})
	for name, alter := range map[string]func(*eventstore.Record){
		"a flipped bit":     func(r *eventstore.Record) { r.Data[len(r.Data)/2] ^= 1 },
		"no payload":        func(r *eventstore.Record) { r.Data = nil },
		"a clear payload":   func(r *eventstore.Record) { r.Data = []byte(`{"to":"eve.in.the.clear@example.com"}`) },
		"another's payload": func(r *eventstore.Record) { r.Data = other.Data },
		"another stream":    func(r *eventstore.Record) { r.Stream = "user/acme/eve" },
		"another id":        func(r *eventstore.Record) { r.ID = other.ID },
		"another type":      func(r *eventstore.Record) { r.Type = "user.created" },
		"another actor": func(r *eventstore.Record) {
			r.Metadata = bytes.Replace(r.Metadata, []byte("admin"), []byte("system"), 1)
		},
	} {
		record, tip := encode(t, Tip{}, user.EmailChanged{To: "ada@example.com"})
		alter(&record)
		if _, err := decode(record); !errors.Is(err, seal.ErrBroken) {
			t.Errorf("%s: got %v, want a broken seal", name, err)
		}
		if bytes.Equal(tip.Hash, Hash(record)) {
			t.Errorf("%s: the hash did not change", name)
		}
	}
}

func TestUnreadableRecordsSayWhy(t *testing.T) {
	for _, c := range []struct{ eventType, metadata, want string }{
		{"user.renamed", `{"schema":1}`, "this release does not know the event's type"},
		{"user.deleted", `{"schema":99}`, "its schema version is 99, and this release knows up to 1"},
		{"user.deleted", `{}`, "its schema version is 0, and this release knows up to 1"},
		{"user.created", `{"schema":1}`, "it names no data key"},
		{"user.created", `{`, "jsontext: unexpected EOF after offset 1"},
	} {
		_, err := decode(eventstore.Record{
			Stream: "user/acme/ada", Version: 3,
			Event: eventstore.Event{Type: c.eventType, Metadata: []byte(c.metadata), Data: []byte("{}")},
		})
		expect.Equal(t, fmt.Sprint(err), "cannot read "+c.eventType+", version 3 of user/acme/ada: "+c.want)
	}
}
