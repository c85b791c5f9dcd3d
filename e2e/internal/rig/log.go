package rig

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore"
)

// Store is a kind of event log.
type Store string

// The values of ROLLBOOK_TEST_STORE.
const (
	Postgres Store = "postgres"
	ESDB     Store = "esdb"
)

// StoreUnderTest is where installations keep their log in this run.
func StoreUnderTest() Store {
	if name := os.Getenv("ROLLBOOK_TEST_STORE"); name != "" {
		return Store(name)
	}
	return Postgres
}

// OnlyOn skips a test in the run on the other store.
func OnlyOn(t testing.TB, store Store) {
	t.Helper()
	if StoreUnderTest() != store {
		t.Skipf("runs with ROLLBOOK_TEST_STORE=%s", store)
	}
}

// StoredEvent is an event as its store holds it.
type StoredEvent struct {
	Stream, Type   string
	Metadata, Data []byte
}

// Events returns a stream's events in order, straight from the event store, without fences. The stream "" is the whole log.
func (s *Installation) Events(t testing.TB, stream string) []StoredEvent {
	t.Helper()
	read := s.postgresEvents
	if s.esdb != nil {
		read = s.esdb.events
	}
	return slices.DeleteFunc(read(t, stream), func(event StoredEvent) bool { return event.Type == eventstore.FenceType })
}

// EventTypes returns the types of a stream's Events.
func (s *Installation) EventTypes(t testing.TB, stream string) []string {
	t.Helper()
	types := []string{}
	for _, event := range s.Events(t, stream) {
		types = append(types, event.Type)
	}
	return types
}

// Dump returns all that the installation stores, as text: the Dump of its database, and its streams in EventStoreDB.
func (s *Installation) Dump(t testing.TB) map[string][]string {
	t.Helper()
	db := s.Database(t)
	defer db.conn.Close(t.Context())
	dump := db.Dump()
	if s.esdb != nil {
		for _, e := range s.esdb.read(t, "") {
			dump["EventStoreDB"] = append(dump["EventStoreDB"], fmt.Sprintf("%s %s %x %x", e.Stream, e.Type, e.Metadata, e.Data))
		}
	}
	return dump
}

func (s *Installation) postgresEvents(t testing.TB, stream string) []StoredEvent {
	t.Helper()
	db := s.Database(t)
	defer db.conn.Close(t.Context())
	rows, err := db.conn.Query(t.Context(), `SELECT stream, type, metadata, data FROM events WHERE $1 IN (stream, '') ORDER BY position`, stream)
	must(t, err)
	events, err := pgx.CollectRows(rows, pgx.RowToStructByPos[StoredEvent])
	must(t, err)
	return events
}
