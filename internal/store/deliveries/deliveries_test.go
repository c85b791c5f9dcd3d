package deliveries

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// noKeys fails whoever tries to open an event.
type noKeys struct{}

func (noKeys) Keys(_ context.Context, owners []string) (map[string]seal.Key, error) {
	if len(owners) > 0 {
		return nil, errors.New("an event was opened")
	}
	return nil, nil
}

// newQueue has the endpoints a and b, which want every event of the tenant acme.
func newQueue(t *testing.T) *Queue {
	t.Helper()
	q := New(pgtest.NewPool(t))
	_, err := q.pool.Exec(t.Context(), `INSERT INTO webhook_filters VALUES ('acme', 'a', '{*}'), ('acme', 'b', '{*}')`)
	expect.NoError(t, err)
	return q
}

// runOf returns the start of a log, with an event in each stream. None could be decoded.
func runOf(names ...string) (run Run) {
	for _, name := range names {
		run.Through.Major++
		run.Records = append(run.Records, eventstore.Record{
			Event: eventstore.Event{ID: uuid.New(), Type: "user.created"}, Stream: name, Version: 1, Position: run.Through,
		})
	}
	return run
}

func (q *Queue) list(t *testing.T, endpoint string) []Delivery {
	t.Helper()
	all, err := List(t.Context(), q.pool, endpoint, "", nil, 10)
	expect.NoError(t, err)
	return all
}

func (q *Queue) take(t *testing.T, term time.Duration, held ...*Delivery) *Delivery {
	t.Helper()
	d, _, err := q.Take(t.Context(), held, nil, term, time.Second)
	expect.NoError(t, err)
	return d
}

func TestOnlyTheRunAtTheCheckpointIsQueued(t *testing.T) {
	q := newQueue(t)
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf("user/acme/ada", "user/other/eve")))
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf("user/acme/late")))
	at, err := q.Checkpoint(t.Context())
	expect.NoError(t, err)
	if all := q.list(t, "a"); at.Major != 2 || len(all) != 1 || all[0].Stream != "user/acme/ada" {
		t.Errorf("the checkpoint is at %s, with the deliveries %+v", at, all)
	}
}

func TestAnEndpointInHandIsPassedOver(t *testing.T) {
	q := newQueue(t)
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf("user/acme/ada", "user/acme/eve")))
	first := q.take(t, time.Hour)
	second := q.take(t, time.Hour, first)
	if third := q.take(t, time.Hour, first, second); first.Endpoint == second.Endpoint || third != nil {
		t.Errorf("took %+v, %+v and %+v", first, second, third)
	}
}

func TestOnlyTheLatestLeaseSettles(t *testing.T) {
	q := newQueue(t)
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf("user/acme/ada")))
	take := func(term time.Duration) *Delivery { return q.take(t, term, &Delivery{Endpoint: "b"}) }
	settle := func(d *Delivery, want State) {
		t.Helper()
		expect.NoError(t, q.RecordOutcome(t.Context(), d, Outcome{State: Delivered}))
		if got := q.list(t, "a")[0].State; got != want {
			t.Fatalf("the delivery is %s, want %s", got, want)
		}
	}

	runOut, held := take(0), take(time.Hour)
	settle(runOut, Pending)
	_, err := q.Redeliver(t.Context(), "a", held.EventID.String())
	expect.NoError(t, err)
	settle(held, Pending)
	settle(take(time.Hour), Delivered)

	_, err = q.pool.Exec(t.Context(),
		`UPDATE webhook_deliveries SET expires_at = expires_at - $1::interval`, retention+time.Minute)
	expect.NoError(t, err)
	expect.NoError(t, pg.Sweep(t.Context(), q.pool))
	if ended, pending := q.list(t, "a"), q.list(t, "b"); len(ended) != 0 || len(pending) != 1 {
		t.Errorf("a sweep leaves %d ended and %d pending deliveries, want 0 and 1", len(ended), len(pending))
	}
}

func (q *Queue) exec(t *testing.T, sql string, args ...any) {
	t.Helper()
	_, err := q.pool.Exec(t.Context(), sql, args...)
	expect.NoError(t, err)
}

func TestDeliveriesDoNotExpireWhileTheirEndpointIsDisabled(t *testing.T) {
	q := newQueue(t)
	q.exec(t, `UPDATE webhook_filters SET disabled = true WHERE endpoint = 'a'`)
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf("user/acme/ada")))
	expect.NoError(t, q.RecordOutcome(t.Context(), q.take(t, time.Hour), Outcome{State: Failed}))
	sweepLater := func(wantOfA int) {
		t.Helper()
		q.exec(t, `UPDATE webhook_deliveries SET expires_at = now() - interval '1 minute'`)
		expect.NoError(t, q.ExtendRetention(t.Context()))
		expect.NoError(t, pg.Sweep(t.Context(), q.pool))
		if a, b := len(q.list(t, "a")), len(q.list(t, "b")); a != wantOfA || b != 0 {
			t.Fatalf("a sweep leaves %d and %d deliveries, want %d and 0", a, b, wantOfA)
		}
	}
	sweepLater(1)
	expect.NoError(t, pg.Transact(t.Context(), q.pool, txTimeout, func(tx *pg.Tx) error {
		filters{"acme": {}}.apply(tx, "acme", webhook.Changed{ID: "a", To: webhook.Settings{EventTypes: webhook.Filter{"*"}}})
		return nil
	}))
	sweepLater(1)
	q.exec(t, `UPDATE webhook_filters SET reenabled_at = reenabled_at - $1::interval`, retention+time.Minute)
	sweepLater(0)
}

func TestAllFailedDeliveriesAreSentAgain(t *testing.T) {
	const count = 2*batchSize + 1
	q := newQueue(t)
	q.exec(t, `UPDATE webhook_filters SET disabled = true`)
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf(slices.Repeat([]string{"user/acme/ada"}, count)...)))
	again, err := q.RedeliverFailed(t.Context(), "acme", "a")
	expect.NoError(t, err)
	pending, err := q.CountPending(t.Context(), 2*count)
	expect.NoError(t, err)
	if again != count || pending != count {
		t.Errorf("%d were made due and %d are pending, want %d", again, pending, count)
	}
}

func TestAPausedEndpointIsPassedOver(t *testing.T) {
	q := newQueue(t)
	expect.NoError(t, q.FanOut(t.Context(), noKeys{}, runOf("user/acme/ada")))
	expect.NoError(t, q.Pause(t.Context(), "acme", "a", time.Hour))
	if first, second := q.take(t, time.Hour), q.take(t, time.Hour); first.Endpoint != "b" || second != nil {
		t.Errorf("took %+v and %+v", first, second)
	}
	_, err := q.Redeliver(t.Context(), "a", q.list(t, "a")[0].EventID.String())
	expect.NoError(t, err)
	if q.take(t, time.Hour) == nil {
		t.Error("a redelivery did not end the pause")
	}
}
