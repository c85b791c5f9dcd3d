package webhooks

import (
	"context"

	"github.com/ThreeDotsLabs/watermill/message"
	"github.com/ThreeDotsLabs/watermill/message/router/middleware"

	"github.com/rollbook/rollbook/reactions/internal/consumer"
)

// call carries a value to a handler, and the handler's error back. It travels in the message's context:
// these messages never leave the process, so they need no encoding.
type call[T any] struct {
	value T
	err   error
}

type callKey struct{}

func callOf[T any](msg *message.Message) *call[T] { return msg.Context().Value(callKey{}).(*call[T]) }

// dispatch passes a value to the router, and returns its handler's error.
func dispatch[T any](ctx context.Context, id string, value T, out chan<- *message.Message) error {
	c := &call[T]{value: value}
	msg := message.NewMessage(id, nil)
	msg.SetContext(context.WithValue(ctx, callKey{}, c))
	out <- msg // The router reads until the channel is closed.
	select {
	case <-msg.Acked():
		return nil
	case <-msg.Nacked():
		return c.err
	}
}

// addHandler routes the values that a source dispatches to handle. A panic counts as its error.
func addHandler[T any](
	router *message.Router, topic string, source consumer.Source, handle func(context.Context, T) error,
) {
	keepError := func(next message.HandlerFunc) message.HandlerFunc {
		return func(msg *message.Message) ([]*message.Message, error) {
			produced, err := next(msg)
			callOf[T](msg).err = err
			return produced, err
		}
	}
	router.AddConsumerHandler(topic, topic, consumer.NewSubscriber(source), func(msg *message.Message) error {
		return handle(msg.Context(), callOf[T](msg).value)
	}).AddMiddleware(keepError, middleware.Recoverer)
}
