package projections

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
)

// patience is how long an event may go unprojected before projections count as stuck.
const patience = 5 * time.Second

var (
	errStuck = domain.Errorf(domain.CodeUnavailable,
		"the read models are stuck, so writes are refused; nothing was stored")
	errNotVisible = domain.Errorf(domain.CodeUnavailable,
		"the write is stored, but reads do not show it yet; retry with the same Idempotency-Key")
	errSuperseded = domain.Errorf(domain.CodeUnavailable, "this instance is older than the read models, and must be upgraded")
	errLogDown    = domain.Errorf(domain.CodeUnavailable, "the event log is unavailable, so writes are refused; nothing was stored")
	errReplaying  = domain.Errorf(domain.CodeUnavailable, "the read models are catching up with the event log")
)

// progress is what this instance knows to be projected, and whether that is moving as it should.
type progress struct {
	mu       sync.Mutex
	position eventstore.Position
	moved    chan struct{}
	// goal is where the log ended when this instance last started from the checkpoints.
	goal eventstore.Position
	// overdue is the latest position that a command gave up waiting for.
	overdue eventstore.Position
	// inHand is the end of what the log has handed over. While some of that is left, busySince is when there was last progress.
	inHand    eventstore.Position
	busySince time.Time
	failure   error
	// logDown lasts from a failure to read the log until it has been checked again.
	logDown bool
	// unfit is set while a read model is missing, or of another version than this release's.
	unfit error
	// stopped is set once the projector has stopped for good.
	stopped bool
}

func newProgress() *progress { return &progress{moved: make(chan struct{})} }

func (p *progress) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
}

func (p *progress) current() eventstore.Position {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.position
}

// announce wakes those who wait. The caller holds mu.
func (p *progress) announce() {
	close(p.moved)
	p.moved = make(chan struct{})
}

func (p *progress) restart(from, goal eventstore.Position) {
	p.update(func() {
		p.position, p.goal, p.failure, p.busySince = from, goal, nil, time.Time{}
		p.announce()
	})
}

func (p *progress) setUnfit(err error) {
	p.update(func() {
		p.unfit = err
		p.announce()
	})
}

func (p *progress) stop() {
	p.update(func() {
		p.stopped = true
		p.announce()
	})
}

func (p *progress) failed() (err error) {
	p.update(func() { err = p.failure })
	return err
}

func (p *progress) setLogDown(down bool) { p.update(func() { p.logDown = down }) }

func (p *progress) isLogDown() (down bool) {
	p.update(func() { down = p.logDown })
	return down
}

func (p *progress) begin(through eventstore.Position) {
	p.update(func() {
		p.inHand = through
		if p.busySince.IsZero() {
			p.busySince = time.Now()
		}
	})
}

func (p *progress) advance(to eventstore.Position) {
	p.update(func() {
		p.position, p.failure, p.busySince = to, nil, time.Time{}
		if p.inHand.After(to) {
			p.busySince = time.Now()
		}
		p.announce()
	})
}

func (p *progress) end()           { p.update(func() { p.busySince, p.failure = time.Time{}, nil }) }
func (p *progress) fail(err error) { p.update(func() { p.failure = err }) }

func (p *progress) reach(ctx context.Context, position eventstore.Position) error {
	for {
		p.mu.Lock()
		behind, stopped, moved := position.After(p.position) || p.unfit != nil, p.stopped, p.moved
		p.mu.Unlock()
		if !behind {
			return nil
		}
		if stopped {
			return errReplaying
		}
		select {
		case <-moved:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

// Await returns once the read models show the log up to a position, or fails after five seconds.
func (p *Projector) Await(ctx context.Context, position eventstore.Position) error {
	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if p.progress.reach(waiting, position) == nil {
		return nil
	}
	if ctx.Err() == nil {
		p.progress.update(func() {
			if position.After(p.progress.overdue) {
				p.progress.overdue = position
			}
		})
	}
	return errNotVisible
}

// CatchUp waits until the read models hold all that the log did when the Projector was opened.
func (p *Projector) CatchUp(ctx context.Context) error {
	var goal eventstore.Position
	p.progress.update(func() { goal = p.progress.goal })
	return p.progress.reach(ctx, goal)
}

// Readable fails while the read models may lack an acknowledged write, or are not those of this release.
func (p *Projector) Readable() error {
	p.progress.mu.Lock()
	defer p.progress.mu.Unlock()
	switch {
	case p.progress.unfit != nil:
		return p.progress.unfit
	case p.progress.goal.After(p.progress.position):
		return errReplaying
	}
	return nil
}

// Ready fails while a new event would not be projected promptly. Its text names the cause.
func (p *Projector) Ready() error {
	state := p.progress
	state.mu.Lock()
	defer state.mu.Unlock()
	switch {
	case state.unfit != nil:
		return state.unfit
	case state.failure != nil:
		return fmt.Errorf("%w: %w", errStuck, state.failure)
	case state.logDown:
		return fmt.Errorf("%w: %w", errLogDown, eventstore.ErrUnavailable)
	case state.goal.After(state.position):
		return errReplaying
	case state.overdue.After(state.position), !state.busySince.IsZero() && time.Since(state.busySince) > patience:
		return errStuck
	}
	return nil
}
