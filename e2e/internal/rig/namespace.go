package rig

import (
	"crypto/rand"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
)

// namespace is an installation's part of an EventStoreDB.
// It is read with the official client, around Rollbook's own store code, which is under test.
type namespace struct{ server, name string }

func newNamespace(server string) *namespace {
	return &namespace{server: server, name: "e2e-" + rand.Text()}
}

func (n *namespace) url() string {
	if strings.Contains(n.server, "?") {
		return n.server + "&namespace=" + n.name
	}
	return n.server + "?namespace=" + n.name
}

// events returns a stream of the log, or for "" the whole log, under Rollbook's stream names.
func (n *namespace) events(t testing.TB, stream string) (events []StoredEvent) {
	t.Helper()
	prefix := n.name + "/"
	if stream != "" {
		stream = prefix + stream
	}
	for _, event := range n.read(t, stream) {
		if name, inLog := strings.CutPrefix(event.Stream, prefix); inLog {
			event.Stream = name
			events = append(events, event)
		}
	}
	return events
}

// read returns a stream of the server, or for "" all that is in the namespace, claims included.
func (n *namespace) read(t testing.TB, stream string) (events []StoredEvent) {
	t.Helper()
	config, err := esdb.ParseConnectionString(n.server)
	must(t, err)
	config.Logger = esdb.NoopLogging()
	client, err := esdb.NewClient(config)
	must(t, err)
	defer client.Close()

	var reading *esdb.ReadStream
	if stream == "" {
		reading, err = client.ReadAll(t.Context(), esdb.ReadAllOptions{}, math.MaxInt64)
	} else {
		reading, err = client.ReadStream(t.Context(), stream, esdb.ReadStreamOptions{}, math.MaxInt64)
	}
	must(t, err)
	defer reading.Close()
	for {
		next, err := reading.Recv()
		if failure, ok := errors.AsType[*esdb.Error](err); errors.Is(err, io.EOF) || ok && failure.Code() == esdb.ErrorCodeResourceNotFound {
			return events
		}
		must(t, err)
		if e := next.Event; strings.HasPrefix(e.StreamID, n.name) {
			events = append(events, StoredEvent{Stream: e.StreamID, Type: e.EventType, Metadata: e.UserMetadata, Data: e.Data})
		}
	}
}
