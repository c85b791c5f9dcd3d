package reactions

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/internal/mail"
)

// mailPace keeps waits short, since someone is waiting for each letter and its link is running out.
var mailPace = pace{
	workers: 8, firstWait: time.Second, longestWait: 2 * time.Minute,
	lease: 30 * time.Second, poll: 5 * time.Second, grace: 3 * time.Second,
}

func sendMail(relay *mail.Relay) reaction {
	return reaction{topic: mail.ViaSMTP, pace: mailPace, handle: func(msg *message.Message) error {
		var m mail.Message
		if json.Unmarshal(msg.Payload, &m) != nil {
			return fmt.Errorf("the stored letter cannot be read: %w", errHopeless)
		}
		err := relay.Deliver(msg.Context(), msg.UUID, m)
		switch refusal, refused := errors.AsType[*mail.RefusalError](err); {
		case refused && refusal.Permanent:
			return fmt.Errorf("%w: %w", err, errHopeless)
		case refused:
			return fmt.Errorf("%w: %w", err, errLater)
		}
		return err
	}}
}
