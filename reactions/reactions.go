// Package reactions runs the effects that reach the outside world, on a Watermill router. Each
// happens at least once, on any one instance, and survives a restart.
package reactions

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/ThreeDotsLabs/watermill"
	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/outbox"
)

// Config holds what reactions depend on.
type Config struct {
	Outbox *outbox.Outbox
	// Relay is nil if there is no SMTP server.
	Relay *mail.Relay
	// Webhooks is nil if none are to be sent.
	Webhooks *Webhooks
	// MailTally counts what leaves the outbox, all of which is mail. Either tally may be nil.
	MailTally, WebhookTally Tally
	Logger                  *slog.Logger
}

// reaction handles the items of one topic.
type reaction struct {
	topic  outbox.Topic
	pace   pace
	handle message.NoPublishHandlerFunc
}

// A handler wraps one of these to say what follows a failure. Any other error is retried once at
// once, and then by the reaction's pace.
var (
	errHopeless = errors.New("no retry can help")
	errLater    = errors.New("asked to come back later")
)

// Run reacts until ctx ends, and then gives the work in hand a moment to finish.
func Run(ctx context.Context, c Config) error {
	var all []reaction
	if c.Relay != nil {
		all = append(all, sendMail(c.Relay))
	}
	return run(ctx, c, all...)
}

func run(ctx context.Context, c Config, all ...reaction) error {
	if len(all) == 0 && c.Webhooks == nil {
		return nil
	}
	// Watermill's own lines repeat ours with less to go on.
	router, err := message.NewRouter(message.RouterConfig{}, watermill.NewSlogLoggerWithLevelMapping(c.Logger,
		map[slog.Level]slog.Level{slog.LevelInfo: slog.LevelDebug, slog.LevelError: slog.LevelDebug}))
	if err != nil {
		return fmt.Errorf("make the router of reactions: %w", err)
	}
	for _, r := range all {
		logger := c.Logger.With("topic", r.topic)
		poison, err := middleware.PoisonQueueWithFilter(poisonPublisher{c.Outbox, logger}, string(failed(r.topic)), isHopeless)
		if err != nil {
			return fmt.Errorf("make the poison queue of %s: %w", r.topic, err)
		}
		// This retry occupies a worker, so it is short. The longer waits are kept in the outbox.
		retry := middleware.Retry{
			MaxRetries: 1, InitialInterval: 100 * time.Millisecond, MaxInterval: time.Second, Multiplier: 1,
			ShouldRetry: func(p middleware.RetryParams) bool { return !isHopeless(p.Err) && !errors.Is(p.Err, errLater) },
		}
		items := withWorkers(outboxQueue{c.Outbox, r.topic, r.pace, logger}, r.pace, logger)
		router.AddConsumerHandler(string(r.topic), string(r.topic), newSubscriber(items), r.handle).
			AddMiddleware(logFailures(logger), poison, c.MailTally.middleware, retry.Middleware, middleware.Recoverer)
	}
	if c.Webhooks != nil {
		c.Webhooks.addTo(router, c.WebhookTally, c.Logger)
	}
	return router.Run(ctx)
}

func isHopeless(err error) bool {
	_, panicked := errors.AsType[middleware.RecoveredPanicError](err)
	return panicked || errors.Is(err, errHopeless)
}

func logFailures(logger *slog.Logger) message.HandlerMiddleware {
	return func(next message.HandlerFunc) message.HandlerFunc {
		return func(msg *message.Message) ([]*message.Message, error) {
			produced, err := next(msg)
			if err != nil && msg.Context().Err() == nil {
				about(logger, leaseOf(msg)).Warn("a delivery failed, and is retried until it expires", "error", err)
			}
			return produced, err
		}
	}
}

func about(logger *slog.Logger, l *outbox.Lease) *slog.Logger {
	return logger.With("id", l.ID, "tenant", l.Tenant, "attempt", l.Attempt)
}
