package projections

import (
	"context"
	"sync"
	"time"

	"github.com/rollbook/rollbook/eventstore"
)

// progress is what this instance knows to be projected, and whether that is moving as it should.
type progress struct {
	mu sync.Mutex
	progressState
}

type progressState struct {
	position eventstore.Position
	// startHead is where the log ended when this instance last started from the checkpoints.
	startHead eventstore.Position
	// overdue is the latest position that a command gave up waiting for.
	overdue eventstore.Position
	// received is the end of what the log has delivered.
	received eventstore.Position
	// busySince is when position last moved. It is zero while nothing waits to be applied.
	busySince time.Time
	failure   error
	// logDown lasts from a failure to read the log until it has been verified again.
	logDown bool
	// modelsErr is set while a read model is missing, or of another version than this release's.
	modelsErr error
	// stopped is set once the projector has stopped for good.
	stopped bool
	// changed is closed, and replaced, when those who wait should look again.
	changed chan struct{}
}

func newProgress() *progress {
	return &progress{progressState: progressState{changed: make(chan struct{})}}
}

func (p *progress) get() progressState {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.progressState
}

func (p *progress) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
}

// broadcast is an update that wakes those who wait.
func (p *progress) broadcast(change func()) {
	p.update(func() {
		change()
		close(p.changed)
		p.changed = make(chan struct{})
	})
}

func (p *progress) setModelsErr(err error) { p.broadcast(func() { p.modelsErr = err }) }
func (p *progress) stop()                  { p.broadcast(func() { p.stopped = true }) }
func (p *progress) setLogDown(down bool)   { p.update(func() { p.logDown = down }) }
func (p *progress) fail(err error)         { p.update(func() { p.failure = err }) }

// idle records that nothing waits to be applied.
func (p *progress) idle() { p.update(p.clearStall) }

// clearStall must be called with mu held.
func (p *progress) clearStall() {
	p.failure = nil
	p.busySince = time.Time{}
}

func (p *progress) reset(position, head eventstore.Position) {
	p.broadcast(func() {
		p.position = position
		p.startHead = head
		p.clearStall()
	})
}

func (p *progress) receive(through eventstore.Position) {
	p.update(func() {
		p.received = through
		if p.busySince.IsZero() {
			p.busySince = time.Now()
		}
	})
}

func (p *progress) advance(to eventstore.Position) {
	p.broadcast(func() {
		p.position = to
		p.clearStall()
		if p.received.After(to) {
			p.busySince = time.Now()
		}
	})
}

func (p *progress) markOverdue(position eventstore.Position) {
	p.update(func() {
		if position.After(p.overdue) {
			p.overdue = position
		}
	})
}

// await returns once the read models can be served, and show the log up to a position.
func (p *progress) await(ctx context.Context, position eventstore.Position) error {
	for {
		now := p.get()
		if now.modelsErr == nil && !position.After(now.position) {
			return nil
		}
		if now.stopped {
			return errCatchingUp
		}
		select {
		case <-now.changed:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}
