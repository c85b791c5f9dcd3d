package esdb

import (
	"context"
	"sync/atomic"

	"github.com/rollbook/rollbook/eventstore"
)

// epoch lasts from one loss of the leader to the next. What was learnt of the log goes with it,
// since the server that answers afterwards may have been restored from a backup.
type epoch struct {
	ctx     context.Context
	cancel  context.CancelFunc
	origin  atomic.Pointer[eventstore.Position]
	foreign atomic.Pointer[span]
}

// endEpoch ends an epoch. Its clients are closed now, or when their calls return.
func (p *pool) endEpoch(e *epoch) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if e == p.epoch {
		e.cancel()
		p.beginEpoch()
	}
}

func (p *pool) beginEpoch() {
	for _, c := range p.idle {
		_ = c.Close()
	}
	p.idle, p.epoch = nil, &epoch{}
	p.epoch.ctx, p.epoch.cancel = context.WithCancel(p.ctx)
	p.wake()
}

func (p *pool) state() (current *epoch, down error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.epoch, p.down
}
