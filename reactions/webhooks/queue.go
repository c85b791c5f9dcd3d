package webhooks

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/reactions/internal/consumer"
	"github.com/rollbook/rollbook/reactions/webhooks/courier"
)

// queue stores every wait and every failure in the delivery's row, where the tenant sees them.
type queue struct {
	store     *deliveries.Queue
	inactive  func(context.Context) ([]string, error)
	onAttempt func(deliveries.State)
	logger    *slog.Logger
}

func (q queue) Arrivals() <-chan struct{} { return q.store.Arrivals() }

func (q queue) Take(ctx context.Context, held []*deliveries.Delivery) (*deliveries.Delivery, time.Duration, error) {
	inactive, err := q.inactive(ctx)
	if err != nil {
		return nil, 0, err
	}
	return q.store.Take(ctx, held, inactive, schedule.Lease, schedule.PollInterval)
}

func (q queue) Deliver(ctx context.Context, d *deliveries.Delivery, out chan<- *message.Message) {
	a := &attempt{Delivery: d}
	err := dispatch(ctx, d.EventID.String(), a, out)
	outcome := a.outcome(err, ctx.Err() != nil)
	q.onAttempt(outcome.State)
	logger := q.logger.With("tenant", d.Tenant, "webhook", d.Endpoint, "event", d.EventID, "attempt", d.Attempts)
	switch {
	case outcome.State == deliveries.Failed:
		logger.Warn("a delivery failed for good", "error", err)
	case outcome.Error == internalError:
		logger.Warn("a delivery failed, and will be retried", "error", err)
	case err != nil:
		logger.Debug("a delivery failed, and will be retried", "error", err)
	}

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), consumer.StoreTimeout)
	defer cancel()
	if err := q.store.RecordOutcome(ctx, d, outcome); err != nil {
		logger.Warn("cannot store the outcome of a delivery, so it will be repeated", "error", err)
	}
}

// internalError is what the tenant is told of a failure that is not the endpoint's.
const internalError = "the server could not prepare the request; its log has the cause"

func (a *attempt) outcome(err error, shuttingDown bool) deliveries.Outcome {
	switch {
	case err == nil:
		return deliveries.Outcome{State: deliveries.Delivered, Status: a.status}
	case errors.Is(err, webhook.ErrNotFound), errors.Is(err, webhook.ErrDisabled), errors.Is(err, errGone):
		return deliveries.Outcome{State: deliveries.Failed, Status: a.status, Error: err.Error()}
	case shuttingDown:
		return deliveries.Outcome{State: deliveries.Pending, Error: "the server shut down before the reply came"}
	}
	outcome := deliveries.Outcome{
		State: deliveries.Pending, Status: a.status, Error: internalError, Wait: schedule.Backoff(a.Tries),
	}
	if failure, ok := errors.AsType[*courier.Error](err); ok {
		outcome.Error = failure.Reason
		outcome.Wait = max(outcome.Wait, failure.RetryAfter)
	}
	if a.Tries >= maxAttempts {
		outcome.State = deliveries.Failed
	}
	return outcome
}
