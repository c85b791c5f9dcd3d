package mail

import (
	"errors"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/internal/store/outbox"
)

const topic outbox.Topic = "test"

func (f *fixture) put(box *outbox.Outbox, name string) {
	f.Helper()
	f.must(box.Put(f.Context(), outbox.Item{Topic: topic, Destination: name, Payload: []byte(name), Lifetime: time.Hour}))
}

func TestPanicsAndDamagedItemsGoToThePoisonQueue(t *testing.T) {
	f := newFixture(t)
	box := f.newOutbox()
	f.put(box, "damaged")
	f.exec(`UPDATE outbox SET payload = payload || 'x'`)
	f.put(box, "panics")
	f.put(box, "sound")
	var calls atomic.Int32
	f.start(box, handler{topic, quick, func(msg *message.Message) error {
		if calls.Add(1); string(msg.Payload) == "panics" {
			panic("a bug")
		}
		return nil
	}})

	f.awaitRows("topic = 'test'", 0)
	if poisoned := f.rows("topic = 'test.failed'"); poisoned != 2 || calls.Load() != 2 {
		t.Errorf("%d items were poisoned in %d calls, want 2 in 2", poisoned, calls.Load())
	}
}

func TestATransientErrorIsRetriedWithinTheAttempt(t *testing.T) {
	f := newFixture(t)
	box, patient := f.newOutbox(), quick
	patient.MinBackoff, patient.MaxBackoff = time.Hour, time.Hour
	var calls atomic.Int32
	f.start(box, handler{topic, patient, func(*message.Message) error {
		if calls.Add(1) == 1 {
			return errors.New("the connection broke")
		}
		return nil
	}})
	f.put(box, "item")
	f.awaitRows("true", 0)
}

func TestWorkersAreBounded(t *testing.T) {
	f := newFixture(t)
	box := f.newOutbox()
	for i := range 10 {
		f.put(box, strconv.Itoa(i))
	}
	renewing, proceed := quick, make(chan struct{})
	renewing.Lease = 300 * time.Millisecond
	f.start(box, handler{topic, renewing, func(msg *message.Message) error {
		select {
		case <-proceed:
		case <-msg.Context().Done():
		}
		return nil
	}})

	// The workers stay busy for more than two leases, which takes renewals.
	f.awaitRows("attempts > 0", quick.Workers)
	f.exec(`UPDATE outbox SET created_at = now()`)
	f.awaitRows("due_at > created_at + interval '900 ms'", quick.Workers)
	if taken, again := f.rows("attempts > 0"), f.rows("attempts > 1"); taken != quick.Workers || again != 0 {
		t.Errorf("%d items were taken by %d workers, and %d of them twice", taken, quick.Workers, again)
	}
	close(proceed)
	f.awaitRows("true", 0)
}

func TestErasureCancelsARunningDelivery(t *testing.T) {
	f := newFixture(t)
	box, renewing := f.newOutbox(), quick
	renewing.Lease = 60 * time.Millisecond
	var cancelled atomic.Bool
	f.start(box, handler{topic, renewing, func(msg *message.Message) error {
		<-msg.Context().Done()
		cancelled.Store(true)
		return msg.Context().Err()
	}})
	f.put(box, "item")
	f.awaitRows("attempts = 1", 1)
	f.exec(`DELETE FROM outbox`)
	f.await("the handler to be cancelled", cancelled.Load)
}

func TestPollingFindsWhatADeadInstanceHeld(t *testing.T) {
	f := newFixture(t)
	dead, polling := f.newOutbox(), quick
	polling.PollInterval = 20 * time.Millisecond
	f.put(dead, "item")
	_, _, err := dead.Take(t.Context(), outbox.TakeOptions{Topic: topic, LeaseDuration: time.Hour})
	f.must(err)
	box := f.newOutbox()
	f.put(box, "other")
	f.start(box, handler{topic, polling, func(*message.Message) error { return nil }})
	f.awaitRows("true", 1)

	f.exec(`UPDATE outbox SET due_at = now()`)
	f.awaitRows("true", 0)
}

func TestWaitsDoubleUpToTheLongest(t *testing.T) {
	for attempt, most := range map[int]time.Duration{
		1: time.Second, 2: 2 * time.Second, 7: 64 * time.Second, 8: 2 * time.Minute, 5000: 2 * time.Minute,
	} {
		if got := smtpSchedule.Backoff(attempt); got > most || got < most*3/4 {
			t.Errorf("the wait after attempt %d is %s, want up to a quarter under %s", attempt, got, most)
		}
	}
}
