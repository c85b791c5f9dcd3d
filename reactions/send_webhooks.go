package reactions

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/reactions/webhooks/courier"
	"github.com/rollbook/rollbook/readapi/history"
)

const (
	// mostTries makes the retries last about two days.
	mostTries = 24
	// attemptLimit covers reading the event and posting it. It is below the lease, which so needs no renewal.
	attemptLimit = courier.Limit + storeLimit
)

var webhookPace = pace{
	workers: 512, firstWait: time.Second, longestWait: 6 * time.Hour,
	lease: attemptLimit + storeLimit, poll: 2 * time.Second, grace: 3 * time.Second,
}

var errGone = errors.New("the endpoint answered with status 410, which disables the webhook")

// Webhooks holds what webhooks depend on.
type Webhooks struct {
	Log         eventstore.Store
	Keys        codec.Keys
	Projections Projections
	Queue       *deliveries.Queue
	Commands    *commands.Services
	History     *history.Service
	Courier     *courier.Courier
}

// addTo adds two handlers. One turns the log into deliveries and waits for no endpoint; the other sends them.
func (w *Webhooks) addTo(router *message.Router, tally Tally, logger *slog.Logger) {
	logger = logger.With("topic", "webhooks")
	events := logFeed{log: w.Log, projections: w.Projections, checkpoint: w.Queue.Checkpoint, logger: logger}
	addParcelHandler(router, "log", events.feed, func(ctx context.Context, run deliveries.Run) error { return w.Queue.FanOut(ctx, w.Keys, run) })
	addParcelHandler(router, "webhooks", withWorkers(deliveryQueue{w.Queue, tally, logger}, webhookPace, logger), w.send)
}

// attempt is one try at a delivery.
type attempt struct {
	*deliveries.Delivery
	status int
}

// send reads the endpoint and the event anew for each attempt, so that it obeys a change or an erasure since the last.
func (w *Webhooks) send(ctx context.Context, a *attempt) error {
	ctx, cancel := context.WithTimeout(ctx, attemptLimit)
	defer cancel()
	target, secret, err := w.Commands.Webhooks.Target(ctx, a.Tenant, a.Endpoint)
	if err != nil {
		return err
	}
	event, err := w.History.Event(ctx, a.Stream, a.Version)
	if err != nil {
		return err
	}
	body, err := compactjson.Marshal(event)
	if err != nil {
		return err
	}
	a.status, err = w.Courier.Post(ctx, courier.Message{URL: target, Secret: secret, ID: event.ID.String(), Body: body})
	if a.status == http.StatusGone {
		return cmp.Or(w.Commands.Webhooks.DisableGone(ctx, a.Tenant, a.Endpoint, target), errGone)
	}
	if failure, ok := errors.AsType[*courier.Error](err); ok && failure.RetryAfter > 0 {
		return errors.Join(err, w.Queue.Pause(ctx, a.Tenant, a.Endpoint, failure.RetryAfter))
	}
	return err
}

// deliveryQueue keeps every wait and every failure in the delivery's row, where the tenant sees them.
type deliveryQueue struct {
	queue  *deliveries.Queue
	tally  Tally
	logger *slog.Logger
}

func (q deliveryQueue) arrivals() <-chan struct{} { return q.queue.Arrivals() }

func (q deliveryQueue) take(ctx context.Context, held []*deliveries.Delivery) (*deliveries.Delivery, time.Duration, error) {
	return q.queue.Take(ctx, held, webhookPace.lease, webhookPace.poll)
}

func (q deliveryQueue) deliver(ctx context.Context, d *deliveries.Delivery, out chan<- *message.Message) {
	a := &attempt{Delivery: d}
	err := handOver(ctx, d.EventID.String(), a, out)
	outcome := a.outcome(err, ctx.Err() != nil)
	q.tally.note(outcome.State)
	logger := q.logger.With("tenant", d.Tenant, "webhook", d.Endpoint, "event", d.EventID, "attempt", d.Attempts)
	switch {
	case outcome.State == deliveries.Failed:
		logger.Warn("a delivery failed for good", "error", err)
	case outcome.Error == ourFault:
		logger.Warn("a delivery failed, and will be retried", "error", err)
	case err != nil:
		logger.Debug("a delivery failed, and will be retried", "error", err)
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), storeLimit)
	defer cancel()
	if err := q.queue.Settle(ctx, d, outcome); err != nil {
		logger.Warn("cannot store the outcome of a delivery, so it will be repeated", "error", err)
	}
}

const ourFault = "the server could not prepare the request; its log has the cause"

func (a *attempt) outcome(err error, abandoned bool) deliveries.Outcome {
	switch {
	case err == nil:
		return deliveries.Outcome{State: deliveries.Delivered, Status: a.status}
	case errors.Is(err, webhook.ErrNotFound), errors.Is(err, webhook.ErrDisabled), errors.Is(err, errGone):
		return deliveries.Outcome{State: deliveries.Failed, Status: a.status, Error: err.Error()}
	case abandoned:
		return deliveries.Outcome{State: deliveries.Pending, Error: "the server shut down before the reply came"}
	}
	outcome := deliveries.Outcome{State: deliveries.Pending, Status: a.status, Error: ourFault, Wait: webhookPace.waitAfter(a.Tries)}
	if failure, ok := errors.AsType[*courier.Error](err); ok {
		outcome.Error, outcome.Wait = failure.Reason, max(outcome.Wait, failure.RetryAfter)
	}
	if a.Tries >= mostTries {
		outcome.State = deliveries.Failed
	}
	return outcome
}
