package esdbtest_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// These two run against a real server where one is named, and so compare the stand-in with it.

func TestAppendsAreIdempotentByIdAndRevision(t *testing.T) {
	ctx, client, s := t.Context(), connect(t, esdbtest.URL(t)), uuid.NewString()
	expect.NoError(t, write(ctx, client, s, esdb.NoStream{}, "a", "b"))
	expect.NoError(t, write(ctx, client, s, esdb.Revision(1), "c"))

	expect.NoError(t, write(ctx, client, s, esdb.NoStream{}, "a", "b"))
	expect.NoError(t, write(ctx, client, s, esdb.Revision(0), "b"))
	expect.NoError(t, write(ctx, client, s, esdb.Any{}, "c"))
	wantCode(t, write(ctx, client, s, esdb.NoStream{}, "b"), esdb.ErrorCodeWrongExpectedVersion)
	wantCode(t, write(ctx, client, s, esdb.Revision(1), "c", "d"), esdb.ErrorCodeWrongExpectedVersion)
	wantCode(t, write(ctx, client, s, esdb.Revision(3), "d"), esdb.ErrorCodeWrongExpectedVersion)
	wantCode(t, write(ctx, client, s+"2", esdb.StreamExists{}, "d"), esdb.ErrorCodeWrongExpectedVersion)
	wantTypes(t, "a", "b", "c")(read(ctx, client, s))
}

func TestStreamsAreReadInBothDirections(t *testing.T) {
	ctx, client, s := t.Context(), connect(t, esdbtest.URL(t)), uuid.NewString()
	_, err := read(ctx, client, s)
	wantCode(t, err, esdb.ErrorCodeResourceNotFound)
	expect.NoError(t, write(ctx, client, s, esdb.NoStream{}, "a", "b", "c"))

	two := func(direction esdb.Direction, from esdb.StreamPosition) ([]*esdb.RecordedEvent, error) {
		return drain(client.ReadStream(ctx, s, esdb.ReadStreamOptions{Direction: direction, From: from}, 2))
	}
	wantTypes(t, "a", "b")(two(esdb.Forwards, esdb.Start{}))
	wantTypes(t, "c")(two(esdb.Forwards, esdb.Revision(2)))
	wantTypes(t)(two(esdb.Forwards, esdb.Revision(9)))
	wantTypes(t, "c", "b")(two(esdb.Backwards, esdb.End{}))
	wantTypes(t, "b", "a")(two(esdb.Backwards, esdb.Revision(1)))

	_, err = client.TombstoneStream(ctx, s, esdb.TombstoneStreamOptions{})
	expect.NoError(t, err)
	_, err = read(ctx, client, s)
	wantCode(t, err, esdb.ErrorCodeStreamDeleted)
	wantCode(t, write(ctx, client, s, esdb.Any{}, "d"), esdb.ErrorCodeStreamDeleted)
}

func TestAnAppendIsLimitedToOneMebibyte(t *testing.T) {
	client := connect(t, esdbtest.Start(t, esdbtest.Options{}).URL())
	half := esdb.EventData{EventType: "a", Data: make([]byte, 600_000)}
	if _, err := client.AppendToStream(t.Context(), "s", esdb.AppendToStreamOptions{}, half, half); err == nil {
		t.Fatal("the append was accepted")
	}
	_, err := client.AppendToStream(t.Context(), "s", esdb.AppendToStreamOptions{}, half)
	expect.NoError(t, err)
	wantTypes(t, "a")(read(t.Context(), client, "s"))
}

func TestAllHasSparsePositionsAndEventsOfTheServer(t *testing.T) {
	ctx, client := t.Context(), connect(t, esdbtest.Start(t, esdbtest.Options{}).URL())
	for _, kind := range []string{"a", "b", "c"} {
		expect.NoError(t, write(ctx, client, "s", esdb.Any{}, kind))
	}
	readAll := func(direction esdb.Direction, from esdb.AllPosition, count uint64) ([]*esdb.RecordedEvent, error) {
		return drain(client.ReadAll(ctx, esdb.ReadAllOptions{Direction: direction, From: from}, count))
	}
	events, err := readAll(esdb.Forwards, esdb.Start{}, 100)
	wantTypes(t, "$UserCreated", "$UserUpdated", "a", "$>", "b", "$metadata", "c", "$statsCollected")(events, err)
	b := events[4]
	if age := time.Since(b.CreatedDate); age < 0 || age > time.Hour {
		t.Errorf("the event was created at %v", b.CreatedDate)
	}
	wantTypes(t, "b", "$metadata")(readAll(esdb.Forwards, b.Position, 2))
	wantTypes(t, "$>", "a")(readAll(esdb.Backwards, b.Position, 2))
	wantTypes(t, "$statsCollected")(readAll(esdb.Backwards, esdb.End{}, 1))
	_, err = readAll(esdb.Forwards, esdb.Position{Commit: b.Position.Commit + 1, Prepare: b.Position.Prepare + 1}, 1)
	wantCode(t, err, esdb.ErrorCodeUnknown)
}

func TestASubscriptionFiltersCheckpointsAndGoesLive(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{})
	ctx, client := t.Context(), connect(t, cluster.URL())
	expect.NoError(t, write(ctx, client, "our-1", esdb.Any{}, "a", "b"))
	expect.NoError(t, write(ctx, client, "their-1", esdb.Any{}, "c", "d"))
	events, err := read(ctx, client, "our-1")
	expect.NoError(t, err)

	subscription, err := client.SubscribeToAll(ctx, esdb.SubscribeToAllOptions{
		From: events[0].Position, MaxSearchWindow: 4,
		Filter: &esdb.SubscriptionFilter{Type: esdb.StreamFilterType, Prefixes: []string{"our-"}},
	})
	expect.NoError(t, err)
	defer subscription.Close()
	wantNext := func(want string) {
		t.Helper()
		var got string
		switch message := subscription.Recv(); {
		case message.EventAppeared != nil:
			got = "event " + message.EventAppeared.Event.EventType
		case message.CheckPointReached != nil:
			got = "checkpoint"
		case message.CaughtUp != nil:
			got = "caught up"
		default:
			got = fmt.Sprint(message.SubscriptionDropped.Error)
		}
		if !strings.Contains(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	wantNext("event b")
	wantNext("checkpoint")
	wantNext("caught up")
	expect.NoError(t, write(ctx, client, "our-2", esdb.Any{}, "e"))
	wantNext("event e")
	cluster.DropSubscriptions()
	wantNext("Aborted")
}
