package mail

import (
	"log/slog"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"github.com/rollbook/rollbook/internal/store/outbox"
)

// poisonTopic names a topic's poison queue.
func poisonTopic(topic outbox.Topic) outbox.Topic { return topic + ".failed" }

// poisonPublisher moves an item rather than copy it, so that it still expires and is erased with its owner.
type poisonPublisher struct {
	box    *outbox.Outbox
	logger *slog.Logger
}

func (p poisonPublisher) Publish(topic string, messages ...*message.Message) error {
	for _, msg := range messages {
		lease := leaseOf(msg)
		if err := p.box.Move(msg.Context(), lease.ID, outbox.Topic(topic)); err != nil {
			return err
		}
		reason := msg.Metadata.Get(middleware.ReasonForPoisonedKey)
		withLease(p.logger, lease).Error("a delivery failed for good", "error", reason)
	}
	return nil
}

func (poisonPublisher) Close() error { return nil }
