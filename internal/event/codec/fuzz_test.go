package codec

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// marshal also holds the library that writes our JSON to the bytes of the standard one.
func marshal[T any](t testing.TB, value T) []byte {
	text, err := compactjson.Marshal(value)
	var want bytes.Buffer
	standard := json.NewEncoder(&want)
	standard.SetEscapeHTML(false)
	if err := errors.Join(err, standard.Encode(value)); err != nil {
		t.Fatal(err)
	}
	if string(text)+"\n" != want.String() {
		t.Fatalf("wrote %s, and encoding/json writes %s", text, &want)
	}
	return text
}

// FuzzDecode seals what it is given, as only that reaches the readers of payloads.
func FuzzDecode(f *testing.F) {
	for _, golden := range goldens {
		for _, event := range golden.events {
			if entry, known := catalog[event.EventName()]; known {
				f.Add(entry.name, marshal(f, Metadata{
					Schema: entry.schema(),
					Origin: encoder.Origin,
					Key:    encoder.Owner,
				}), marshal(f, event))
			}
		}
	}
	f.Fuzz(func(t *testing.T, name string, metadata, payload []byte) {
		record := eventstore.Record{
			Stream:  encoder.Stream.String(),
			Version: 1,
			Event:   eventstore.Event{ID: uuid.Max, Type: name, Metadata: metadata, Data: payload},
		}
		if IsSealed(name) {
			record.Data = encoder.Key.Seal(payload, appendBinding(nil, record))
		}
		opened, err := decode(record)
		if err != nil && !errors.Is(err, ErrUnreadable) {
			t.Fatalf("got %v, want it to be unreadable", err)
		}
		if len(opened) == 0 {
			return
		}
		event := opened[0].Event
		expect.Equal(t, event.EventName(), name)
		marshal(t, user.User{}.Evolve(event, opened[0].Stamp()))
		marshal(t, account.Account{}.Evolve(event, opened[0].Stamp()))
		if _, redacted := event.(domain.Redacted); redacted {
			return
		}
		// Whatever opens can be stored, and from then on stays as it is.
		again := func(event domain.Event) domain.Event {
			stored, _ := encode(t, Tip{}, event)
			opened, err := decode(stored)
			expect.NoError(t, err)
			return opened[0].Event
		}
		if once := again(event); !bytes.Equal(marshal(t, once), marshal(t, again(once))) {
			t.Errorf("%s changes each time that it is stored", marshal(t, once))
		}
		if IsSealed(name) {
			record.Metadata = append(bytes.Clone(metadata), ' ')
			if _, err := decode(record); err == nil {
				t.Error("it opens under other metadata")
			}
		}
	})
}
