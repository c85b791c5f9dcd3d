package esdbtest_test

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func connect(t *testing.T, url string) *esdb.Client {
	t.Helper()
	config, err := esdb.ParseConnectionString(url)
	if err != nil {
		t.Fatal(err)
	}
	config.Logger = esdb.NoopLogging()
	client, err := esdb.NewClient(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// write appends an event for each type. Equal types get equal ids.
func write(ctx context.Context, client *esdb.Client, stream string, expected esdb.ExpectedRevision, types ...string) error {
	var events []esdb.EventData
	for _, kind := range types {
		events = append(events, esdb.EventData{EventID: uuid.NewSHA1(uuid.Nil, []byte(kind)), EventType: kind})
	}
	_, err := client.AppendToStream(ctx, stream, esdb.AppendToStreamOptions{ExpectedRevision: expected}, events...)
	return err
}

func drain(read *esdb.ReadStream, err error) ([]*esdb.RecordedEvent, error) {
	if err != nil {
		return nil, err
	}
	defer read.Close()
	var events []*esdb.RecordedEvent
	for {
		event, err := read.Recv()
		if errors.Is(err, io.EOF) {
			return events, nil
		} else if err != nil {
			return nil, err
		}
		events = append(events, event.Event)
	}
}

func read(ctx context.Context, client *esdb.Client, stream string) ([]*esdb.RecordedEvent, error) {
	return drain(client.ReadStream(ctx, stream, esdb.ReadStreamOptions{}, 100))
}

func wantCode(t *testing.T, err error, want esdb.ErrorCode) {
	t.Helper()
	if failure, ok := errors.AsType[*esdb.Error](err); !ok || failure.Code() != want {
		t.Fatalf("got the error %v, want one with the code %d", err, want)
	}
}

// wantTypes returns a check for the result of a read.
func wantTypes(t *testing.T, want ...string) func([]*esdb.RecordedEvent, error) {
	return func(events []*esdb.RecordedEvent, err error) {
		t.Helper()
		expect.NoError(t, err)
		var got []string
		for _, event := range events {
			got = append(got, event.EventType)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("event types (-want +got):\n%s", diff)
		}
	}
}
