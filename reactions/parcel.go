package reactions

import (
	"context"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"
)

// parcel is what a message carries that never leaves the process, and so needs no encoding.
// It also carries back the reason for a Nack.
type parcel[T any] struct {
	content T
	failure error
}

type parcelKey struct{}

// handOver passes content to the router, and returns its handler's error.
func handOver[T any](ctx context.Context, id string, content T, out chan<- *message.Message) error {
	p, msg := &parcel[T]{content: content}, message.NewMessage(id, nil)
	msg.SetContext(context.WithValue(ctx, parcelKey{}, p))
	out <- msg // The router reads until the channel is closed.
	select {
	case <-msg.Acked():
		return nil
	case <-msg.Nacked():
		return p.failure
	}
}

// addParcelHandler has handle take what a feed hands over. A panic counts as its error.
func addParcelHandler[T any](router *message.Router, topic string, from feed, handle func(context.Context, T) error) {
	parcelOf := func(msg *message.Message) *parcel[T] { return msg.Context().Value(parcelKey{}).(*parcel[T]) }
	noteFailure := func(next message.HandlerFunc) message.HandlerFunc {
		return func(msg *message.Message) ([]*message.Message, error) {
			produced, err := next(msg)
			parcelOf(msg).failure = err
			return produced, err
		}
	}
	router.AddConsumerHandler(topic, topic, newSubscriber(from), func(msg *message.Message) error {
		return handle(msg.Context(), parcelOf(msg).content)
	}).AddMiddleware(noteFailure, middleware.Recoverer)
}
