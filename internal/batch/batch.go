// Package batch gathers concurrent calls into groups that share one database transaction.
package batch

import (
	"context"
	"errors"
	"time"
)

const (
	queueLength = 1024
	groupSize   = 128
	runTimeout  = 10 * time.Second
)

// The Writer's own refusals. After ErrFull the call was not run; after ErrClosed it may have been.
var (
	ErrFull   = errors.New("too many writes are waiting")
	ErrClosed = errors.New("the writer has stopped")
)

// Writer runs one group at a time. A group is whatever queued up while the last one ran,
// so a lone call never waits for company.
type Writer[In, Out any] struct {
	run     func(context.Context, []In) ([]Out, error)
	queue   chan call[In, Out]
	stop    context.CancelFunc
	stopped chan struct{}
}

type call[In, Out any] struct {
	in        In
	abandoned <-chan struct{}
	reply     chan result[Out]
}

type result[Out any] struct {
	out Out
	err error
}

// NewWriter starts a Writer. run returns one output for each input, or an error for them all.
func NewWriter[In, Out any](run func(context.Context, []In) ([]Out, error)) *Writer[In, Out] {
	ctx, stop := context.WithCancel(context.Background())
	w := &Writer[In, Out]{run: run, queue: make(chan call[In, Out], queueLength), stop: stop, stopped: make(chan struct{})}
	go w.loop(ctx)
	return w
}

// Do runs in as part of the next group. If ctx ends first, in may or may not be run.
func (w *Writer[In, Out]) Do(ctx context.Context, in In) (Out, error) {
	var none Out
	c := call[In, Out]{in: in, abandoned: ctx.Done(), reply: make(chan result[Out], 1)}
	select {
	case w.queue <- c:
	case <-w.stopped:
		return none, ErrClosed
	default:
		return none, ErrFull
	}
	select {
	case r := <-c.reply:
		return r.out, r.err
	case <-w.stopped:
		return none, ErrClosed
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Close stops the Writer and fails the calls that are waiting.
func (w *Writer[In, Out]) Close() {
	w.stop()
	<-w.stopped
}

func (w *Writer[In, Out]) loop(ctx context.Context) {
	defer close(w.stopped)
	for ctx.Err() == nil {
		select {
		case first := <-w.queue:
			if group := w.gather(first); len(group) > 0 {
				w.runGroup(ctx, group)
			}
		case <-ctx.Done():
		}
	}
}

func (w *Writer[In, Out]) gather(next call[In, Out]) []call[In, Out] {
	var group []call[In, Out]
	for {
		select {
		case <-next.abandoned:
		default:
			group = append(group, next)
		}
		if len(group) == groupSize || len(w.queue) == 0 {
			return group
		}
		next = <-w.queue
	}
}

func (w *Writer[In, Out]) runGroup(ctx context.Context, group []call[In, Out]) {
	ctx, cancel := context.WithTimeout(ctx, runTimeout)
	defer cancel()
	ins := make([]In, len(group))
	for i, c := range group {
		ins[i] = c.in
	}
	outs, err := w.run(ctx, ins)
	for i, c := range group {
		if err != nil {
			c.reply <- result[Out]{err: err}
		} else {
			c.reply <- result[Out]{out: outs[i]}
		}
	}
}
