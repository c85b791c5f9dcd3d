package codec

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/testkit/codectest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func eventsOf(envelopes []Envelope) (events []domain.Event) {
	for _, e := range envelopes {
		events = append(events, e.Event)
	}
	return events
}

func openGolden(t *testing.T, name string) (codectest.Golden, []eventstore.Record, []Envelope) {
	t.Helper()
	pool := pgtest.NewPool(t)
	file, master := codectest.Restore(t, pool, filepath.Join("testdata", name))
	log, ring := postgres.New(pool), keyring.New(pool, master)
	defer log.Close()
	defer ring.Close()
	records, err := log.ReadAll(t.Context(), eventstore.Position{}, len(file.Records))
	expect.NoError(t, err)
	envelopes, err := Decode(t.Context(), ring, records)
	expect.NoError(t, err)
	return file, records, envelopes
}

// This is the first test to read testdata, so it is the one to obey -write.
func TestGoldenFilesNeverChange(t *testing.T) {
	if *write {
		writeMissingGoldens(t)
	}
	files, err := os.ReadDir("testdata")
	expect.NoError(t, err)
	want, got := map[string]string{}, map[string]string{}
	for name, golden := range goldens {
		want[name] = golden.sha256
	}
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join("testdata", file.Name()))
		expect.NoError(t, err)
		got[file.Name()] = fmt.Sprintf("%x", sha256.Sum256(text))
	}
	expect.Equal(t, got, want)
}

func TestGoldenLogsOpenWithIntactChains(t *testing.T) {
	for name, golden := range goldens {
		t.Run(name, func(t *testing.T) {
			file, records, envelopes := openGolden(t, name)
			expect.Equal(t, eventsOf(envelopes), golden.events)
			tips := map[string]Tip{}
			for i, r := range records {
				if r.Type != eventstore.FenceType {
					expect.Equal(t, Hash(r), file.Records[i].Hash)
					if !bytes.Equal(envelopes[0].Previous, tips[r.Stream].Hash) {
						t.Errorf("the chain of %s breaks at version %d", r.Stream, r.Version)
					}
					envelopes = envelopes[1:]
				}
				tips[r.Stream] = tips[r.Stream].After(r)
			}
		})
	}
}

func TestGoldenMetadata(t *testing.T) {
	file, _, envelopes := openGolden(t, "user.json")
	expect.Equal(t, envelopes[13].Metadata, Metadata{
		Schema: 1, Tenant: "acme", Previous: file.Records[14].Hash, Key: "user/acme/ada",
		Origin: Origin{
			Time:  time.Date(2026, 1, 15, 9, 0, 16, 123e6, time.UTC),
			Actor: domain.Actor{Kind: domain.ActorClient, ID: "key-1"}, RequestID: "request-16",
			Operation: uuid.MustParse(goldenOperation),
		},
	})
}

func TestEveryEventAndFieldHasAGoldenRecord(t *testing.T) {
	type schema struct {
		name    string
		version int
	}
	stored, filled := map[schema]bool{}, map[string]bool{}
	for name := range goldens {
		_, _, envelopes := openGolden(t, name)
		for _, e := range envelopes {
			if _, redacted := e.Event.(domain.Redacted); !redacted {
				stored[schema{e.Event.EventName(), e.Schema}] = true
				noteFields(filled, e.Event.EventName(), reflect.ValueOf(e.Event))
			}
		}
	}
	for name, entry := range catalog {
		for version := 1; version <= entry.schema(); version++ {
			if !stored[schema{name, version}] {
				t.Errorf("no golden file holds %s at schema version %d; add a file", name, version)
			}
		}
	}
	for _, field := range slices.Sorted(maps.Keys(filled)) {
		if !filled[field] {
			t.Errorf("no golden record fills %s; add a file", field)
		}
	}
}

// noteFields records, for each field at or below a path, whether it has been seen with a value.
func noteFields(filled map[string]bool, path string, v reflect.Value) {
	v = reflect.Indirect(v)
	if v.Kind() == reflect.Slice {
		for i := range v.Len() {
			noteFields(filled, path, v.Index(i))
		}
	}
	if v.Kind() != reflect.Struct {
		return
	}
	if _, opaque := v.Interface().(json.Marshaler); opaque {
		return
	}
	for i := range v.NumField() {
		field := path + "." + v.Type().Field(i).Name
		filled[field] = filled[field] || !v.Field(i).IsZero()
		noteFields(filled, field, v.Field(i))
	}
}
