package consumer

import (
	"context"
	"sync"

	"github.com/ThreeDotsLabs/watermill/message"
)

// Source sends one topic's messages until ctx ends, and returns once each has been acked or nacked.
type Source func(ctx context.Context, out chan<- *message.Message)

// NewSubscriber adapts a Source to Watermill.
func NewSubscriber(source Source) message.Subscriber {
	s := &subscriber{source: source}
	s.closed, s.close = context.WithCancel(context.Background())
	return s
}

type subscriber struct {
	source  Source
	closed  context.Context
	close   context.CancelFunc
	running sync.WaitGroup
}

func (s *subscriber) Subscribe(ctx context.Context, _ string) (<-chan *message.Message, error) {
	out := make(chan *message.Message)
	s.running.Go(func() {
		defer close(out)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		stop := context.AfterFunc(s.closed, cancel)
		defer stop()
		s.source(ctx, out)
	})
	return out, nil
}

func (s *subscriber) Close() error {
	s.close()
	s.running.Wait()
	return nil
}
