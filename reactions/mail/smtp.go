package mail

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	mailer "github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/reactions/internal/consumer"
)

// smtpSchedule keeps waits short, since someone is waiting for each message and its link will expire.
var smtpSchedule = consumer.Schedule{
	Workers: 8, MinBackoff: time.Second, MaxBackoff: 2 * time.Minute,
	Lease: 30 * time.Second, PollInterval: 5 * time.Second, ShutdownGrace: 3 * time.Second,
}

func smtpHandler(relay *mailer.Relay) handler {
	return handler{topic: mailer.ViaSMTP, schedule: smtpSchedule, handle: func(msg *message.Message) error {
		var m mailer.Message
		if json.Unmarshal(msg.Payload, &m) != nil {
			return fmt.Errorf("the stored letter cannot be read: %w", errPermanent)
		}
		err := relay.Deliver(msg.Context(), msg.UUID, m)
		switch refusal, refused := errors.AsType[*mailer.RefusalError](err); {
		case refused && refusal.Permanent:
			return fmt.Errorf("%w: %w", err, errPermanent)
		case refused:
			return fmt.Errorf("%w: %w", err, errRetryLater)
		}
		return err
	}}
}
