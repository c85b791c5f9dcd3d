// Package webhooks turns the log into deliveries, and sends each at least once, from any one instance.
package webhooks

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/reactions/internal/consumer"
	"github.com/rollbook/rollbook/reactions/webhooks/courier"
	"github.com/rollbook/rollbook/readapi/history"
)

const (
	// maxAttempts makes the retries last about two days.
	maxAttempts = 24
	// attemptTimeout covers reading the event and posting it. The lease is longer, so it needs no renewal.
	attemptTimeout = courier.Timeout + consumer.StoreTimeout
)

var schedule = consumer.Schedule{
	Workers: 512, MinBackoff: time.Second, MaxBackoff: 6 * time.Hour,
	Lease: attemptTimeout + consumer.StoreTimeout, PollInterval: 2 * time.Second, ShutdownGrace: 3 * time.Second,
}

var errGone = errors.New("the endpoint answered with status 410, which disables the webhook")

// Config holds what webhooks depend on.
type Config struct {
	Log         eventstore.Store
	Keys        codec.Keys
	Projections Projections
	Queue       *deliveries.Queue
	Endpoints   Endpoints
	History     *history.Service
	Courier     *courier.Courier
	// InactiveTenants lists the tenants whose deliveries must wait.
	InactiveTenants func(context.Context) ([]string, error)
	// OnAttempt is told the state in which each attempt leaves its delivery.
	OnAttempt func(deliveries.State)
	Logger    *slog.Logger
}

// Endpoints holds the commands that a delivery needs.
type Endpoints interface {
	// Target returns where an endpoint's webhooks go, and the secrets that sign them.
	Target(ctx context.Context, tenantID, id string) (url string, secrets []string, err error)
	// DisableGone disables an endpoint, if it still has that URL.
	DisableGone(ctx context.Context, tenantID, id, url string) error
}

// Run sends webhooks until ctx ends, and then gives running deliveries a moment to finish.
// One handler turns the log into deliveries and waits for no endpoint; the other sends them.
func Run(ctx context.Context, c Config) error {
	router, err := consumer.NewRouter(c.Logger)
	if err != nil {
		return err
	}
	logger := c.Logger.With("topic", "webhooks")
	events := logReader{log: c.Log, projections: c.Projections, checkpoint: c.Queue.Checkpoint, logger: logger}
	addHandler(router, "log", events.run, c.fanOut)
	due := queue{c.Queue, c.InactiveTenants, c.OnAttempt, logger}
	addHandler(router, "webhooks", consumer.Workers(due, schedule, logger), c.send)
	return router.Run(ctx)
}

func (c Config) fanOut(ctx context.Context, batch deliveries.Run) error {
	return c.Queue.FanOut(ctx, c.Keys, batch)
}

// attempt is one try at a delivery.
type attempt struct {
	*deliveries.Delivery
	status int
}

// send reads the endpoint and the event anew for each attempt, so that it obeys a change or an erasure since the last.
func (c Config) send(ctx context.Context, a *attempt) error {
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	target, secrets, err := c.Endpoints.Target(ctx, a.Tenant, a.Endpoint)
	if err != nil {
		return err
	}
	event, err := c.History.Event(ctx, a.Stream, a.Version)
	if err != nil {
		return err
	}
	body, err := compactjson.Marshal(event)
	if err != nil {
		return err
	}
	msg := courier.Message{URL: target, Secrets: secrets, ID: event.ID.String(), Body: body}
	a.status, err = c.Courier.Post(ctx, msg)
	if a.status == http.StatusGone {
		return cmp.Or(c.Endpoints.DisableGone(ctx, a.Tenant, a.Endpoint, target), errGone)
	}
	if failure, ok := errors.AsType[*courier.Error](err); ok && failure.RetryAfter > 0 {
		return errors.Join(err, c.Queue.Pause(ctx, a.Tenant, a.Endpoint, failure.RetryAfter))
	}
	return err
}
