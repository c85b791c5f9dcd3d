// Package esdb keeps the event log in EventStoreDB, on one node or a cluster.
//
// An installation writes three sorts of stream, whose names begin with its namespace:
//
//	NAME/STREAM        the log's streams
//	NAME.claims/VALUE  who holds a unique value; see reservation
//	NAME.origin        one event that is older than all the others; see origin
//
// The official client is used by this package alone, and only through a pool.
package esdb

import (
	"errors"
	"log/slog"
	"math"
	"strings"
	"time"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/rollbook/rollbook/eventstore"
)

// Store is an eventstore.Store in one namespace of an EventStoreDB.
type Store struct {
	pool   *pool
	names  namespace
	claims claims
}

// Open returns a Store for a connection string. It connects when it is first used.
func Open(url string, logger *slog.Logger) (*Store, error) {
	config, names, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	if config.DisableTLS && config.Username != "" {
		logger.Warn("the EventStoreDB credentials are not sent, because the connection string says tls=false")
	}
	s := &Store{pool: newPool(config, names.origin(), logger), names: names}
	s.claims = claims{streams: s, names: names, grace: 250 * time.Millisecond}
	return s, nil
}

// Close ends the Store's subscriptions and connections.
func (s *Store) Close() { s.pool.close() }

// Namespace returns the name that the Store's streams begin with.
func (s *Store) Namespace() string { return string(s.names) }

// namespace sets an installation's streams apart from all others on a server.
type namespace string

func (n namespace) stream(name string) string { return string(n) + "/" + name }
func (n namespace) claim(value string) string { return string(n) + ".claims/" + value }
func (n namespace) origin() string            { return string(n) + ".origin" }

func (n namespace) contains(r eventstore.Record) bool {
	return strings.HasPrefix(r.Stream, n.stream(""))
}

// strip gives a record of the log the stream name that callers know.
func (n namespace) strip(r eventstore.Record) eventstore.Record {
	r.Stream = strings.TrimPrefix(r.Stream, n.stream(""))
	return r
}

var errNoPositions = errors.New("EventStoreDB gave an event without its position; Rollbook needs version 23.10 or newer")

// toRecord keeps the stream's name as it is on the server.
func toRecord(resolved *client.ResolvedEvent) eventstore.Record {
	e := resolved.OriginalEvent()
	return eventstore.Record{
		Event:  eventstore.Event{ID: e.EventID, Type: e.EventType, Metadata: e.UserMetadata, Data: e.Data},
		Stream: e.StreamID, Version: int64(e.EventNumber) + 1, Position: toPosition(e.Position),
	}
}

func toPosition(p client.Position) eventstore.Position {
	return eventstore.Position{Major: p.Commit, Minor: p.Prepare}
}

func fromPosition(p eventstore.Position) client.Position {
	return client.Position{Commit: p.Major, Prepare: p.Minor}
}

// isValidPosition is false for the -1 that the server sends in place of a position that it does not have at hand.
func isValidPosition(p eventstore.Position) bool {
	return p.Major <= math.MaxInt64 && p.Minor <= math.MaxInt64
}
