// Package mail sends the outbox's mail over SMTP. Each message is sent at least once, by any one instance,
// and survives a restart.
package mail

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	mailer "github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/reactions/internal/consumer"
)

// Config holds what sending mail depends on.
type Config struct {
	Outbox *outbox.Outbox
	Relay  *mailer.Relay
	// InactiveTenants lists the tenants whose mail must wait.
	InactiveTenants func(context.Context) ([]string, error)
	// OnAttempt is told the state in which each attempt leaves its message.
	OnAttempt func(deliveries.State)
	Logger    *slog.Logger
}

// handler handles the items of one topic of the outbox.
type handler struct {
	topic    outbox.Topic
	schedule consumer.Schedule
	handle   message.NoPublishHandlerFunc
}

// A handler wraps one of these to say what follows a failure. Any other error gets one immediate retry,
// and then the schedule's backoff.
var (
	errPermanent  = errors.New("no retry can help")
	errRetryLater = errors.New("asked to come back later")
)

// Run sends mail until ctx ends, and then gives running deliveries a moment to finish.
func Run(ctx context.Context, c Config) error { return run(ctx, c, smtpHandler(c.Relay)) }

func run(ctx context.Context, c Config, h handler) error {
	router, err := consumer.NewRouter(c.Logger)
	if err != nil {
		return err
	}
	logger := c.Logger.With("topic", h.topic)
	publisher := poisonPublisher{c.Outbox, logger}
	poison, err := middleware.PoisonQueueWithFilter(publisher, string(poisonTopic(h.topic)), isPermanent)
	if err != nil {
		return fmt.Errorf("create the poison queue of %s: %w", h.topic, err)
	}
	// This retry occupies a worker, so it is short. The longer waits are stored in the outbox.
	retry := middleware.Retry{
		MaxRetries: 1, InitialInterval: 100 * time.Millisecond, MaxInterval: time.Second, Multiplier: 1,
		ShouldRetry: func(p middleware.RetryParams) bool {
			return !isPermanent(p.Err) && !errors.Is(p.Err, errRetryLater)
		},
	}
	source := consumer.Workers(queue{c.Outbox, c.InactiveTenants, h.topic, h.schedule, logger}, h.schedule, logger)
	router.AddConsumerHandler(string(h.topic), string(h.topic), consumer.NewSubscriber(source), h.handle).
		AddMiddleware(logFailures(logger), poison, reportAttempts(c.OnAttempt), retry.Middleware, middleware.Recoverer)
	return router.Run(ctx)
}

func isPermanent(err error) bool {
	_, panicked := errors.AsType[middleware.RecoveredPanicError](err)
	return panicked || errors.Is(err, errPermanent)
}

func logFailures(logger *slog.Logger) message.HandlerMiddleware {
	return func(next message.HandlerFunc) message.HandlerFunc {
		return func(msg *message.Message) ([]*message.Message, error) {
			produced, err := next(msg)
			if err != nil && msg.Context().Err() == nil {
				withLease(logger, leaseOf(msg)).Warn("a delivery failed, and is retried until it expires", "error", err)
			}
			return produced, err
		}
	}
}

// reportAttempts must run inside the poison queue's middleware, which hides a permanent failure.
func reportAttempts(report func(deliveries.State)) message.HandlerMiddleware {
	return func(next message.HandlerFunc) message.HandlerFunc {
		return func(msg *message.Message) ([]*message.Message, error) {
			produced, err := next(msg)
			switch {
			case err == nil:
				report(deliveries.Delivered)
			case isPermanent(err):
				report(deliveries.Failed)
			default:
				report(deliveries.Pending)
			}
			return produced, err
		}
	}
}

func withLease(logger *slog.Logger, l *outbox.Lease) *slog.Logger {
	return logger.With("id", l.ID, "tenant", l.Tenant, "attempt", l.Attempt)
}
