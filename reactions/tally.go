package reactions

import (
	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/internal/store/deliveries"
)

// Tally is told the state in which each attempt leaves its delivery.
type Tally func(deliveries.State)

func (t Tally) note(state deliveries.State) {
	if t != nil {
		t(state)
	}
}

// middleware belongs inside the poison queue's, which hides a hopeless failure.
func (t Tally) middleware(next message.HandlerFunc) message.HandlerFunc {
	return func(msg *message.Message) ([]*message.Message, error) {
		produced, err := next(msg)
		switch {
		case err == nil:
			t.note(deliveries.Delivered)
		case isHopeless(err):
			t.note(deliveries.Failed)
		default:
			t.note(deliveries.Pending)
		}
		return produced, err
	}
}
