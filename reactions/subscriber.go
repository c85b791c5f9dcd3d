package reactions

import (
	"context"
	"sync"

	"github.com/ThreeDotsLabs/watermill/message"
)

// feed sends the router one topic's messages until ctx ends, and returns once each has been answered.
type feed func(ctx context.Context, out chan<- *message.Message)

// subscriber is a message.Subscriber over a feed: of the log, the outbox or the deliveries of webhooks.
type subscriber struct {
	feed    feed
	closed  context.Context
	close   context.CancelFunc
	feeding sync.WaitGroup
}

func newSubscriber(from feed) *subscriber {
	s := &subscriber{feed: from}
	s.closed, s.close = context.WithCancel(context.Background())
	return s
}

func (s *subscriber) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	out := make(chan *message.Message)
	s.feeding.Go(func() {
		defer close(out)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(s.closed, cancel)()
		s.feed(ctx, out)
	})
	return out, nil
}

func (s *subscriber) Close() error {
	s.close()
	s.feeding.Wait()
	return nil
}
