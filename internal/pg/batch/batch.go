// Package batch gathers concurrent calls into groups that share one trip to the database.
package batch

import (
	"context"
	"errors"
	"runtime"
	"time"
)

const (
	queueLength = 1024
	groupSize   = 256
	runTimeout  = 10 * time.Second
)

// The Runner's own refusals. After ErrFull the call was not run; after ErrClosed it may have been.
var (
	ErrFull   = errors.New("too many calls are waiting")
	ErrClosed = errors.New("the runner has stopped")
)

// Runner runs one group at a time. A group is whatever queued up while the last one ran,
// so a single call is never delayed.
type Runner[In, Out any] struct {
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

// NewRunner starts a Runner. run returns one output for each input, or an error for them all.
func NewRunner[In, Out any](run func(context.Context, []In) ([]Out, error)) *Runner[In, Out] {
	ctx, stop := context.WithCancel(context.Background())
	r := &Runner[In, Out]{
		run: run, queue: make(chan call[In, Out], queueLength), stop: stop, stopped: make(chan struct{}),
	}
	go r.loop(ctx)
	return r
}

// Do runs in as part of the next group. If ctx ends first, in may or may not be run.
func (r *Runner[In, Out]) Do(ctx context.Context, in In) (Out, error) {
	var none Out
	c := call[In, Out]{in: in, abandoned: ctx.Done(), reply: make(chan result[Out], 1)}
	select {
	case r.queue <- c:
	case <-r.stopped:
		return none, ErrClosed
	default:
		return none, ErrFull
	}
	select {
	case done := <-c.reply:
		return done.out, done.err
	case <-r.stopped:
		return none, ErrClosed
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// Close stops the Runner and fails the calls that are waiting.
func (r *Runner[In, Out]) Close() {
	r.stop()
	<-r.stopped
}

func (r *Runner[In, Out]) loop(ctx context.Context) {
	defer close(r.stopped)
	for ctx.Err() == nil {
		select {
		case first := <-r.queue:
			// A send runs its receiver next. Yielding lets the callers that are ready to run join this group.
			runtime.Gosched()
			if group := r.gather(first); len(group) > 0 {
				r.runGroup(ctx, group)
			}
		case <-ctx.Done():
		}
	}
}

func (r *Runner[In, Out]) gather(next call[In, Out]) []call[In, Out] {
	var group []call[In, Out]
	for {
		select {
		case <-next.abandoned:
		default:
			group = append(group, next)
		}
		if len(group) == groupSize || len(r.queue) == 0 {
			return group
		}
		next = <-r.queue
	}
}

func (r *Runner[In, Out]) runGroup(ctx context.Context, group []call[In, Out]) {
	ctx, cancel := context.WithTimeout(ctx, runTimeout)
	defer cancel()
	ins := make([]In, len(group))
	for i, c := range group {
		ins[i] = c.in
	}
	outs, err := r.run(ctx, ins)
	for i, c := range group {
		if err != nil {
			c.reply <- result[Out]{err: err}
		} else {
			c.reply <- result[Out]{out: outs[i]}
		}
	}
}
