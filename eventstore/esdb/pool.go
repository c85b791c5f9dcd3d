package esdb

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/metadata"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	mostCalls = 32
	callLimit = 10 * time.Second
)

// pool lends out connected clients, each to one call at a time.
//
// A client cannot safely be shared. When a call on it fails, the next one makes it look for a node
// again, deaf to any context, and it drops the old connection without closing it. If it finds none,
// the other calls hang and Close makes them panic. None of that can happen to a client that has one
// user, and that is closed as soon as it loses its node.
type pool struct {
	config *client.Configuration
	origin string
	logger *slog.Logger
	calls  chan struct{}
	// inCluster is set once a node has named another as its leader.
	inCluster atomic.Bool

	life     context.Context
	end      context.CancelFunc
	watching sync.Once
	watcher  sync.WaitGroup

	mu    sync.Mutex
	epoch *epoch
	idle  []conn
	// down is why the last attempt to connect failed. While it is set, calls fail at once and only watch connects.
	down error
}

type conn struct {
	*client.Client
	epoch *epoch
}

func newPool(config *client.Configuration, origin string, logger *slog.Logger) *pool {
	p := &pool{config: config, origin: origin, logger: logger, calls: make(chan struct{}, mostCalls)}
	p.life, p.end = context.WithCancel(context.Background())
	p.beginEpoch()
	return p
}

// do makes a call, which must be safe to repeat: if the leader is lost, it is made once more on the new one.
func (p *pool) do(ctx context.Context, call func(context.Context, conn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, callLimit)
	defer cancel()
	err := p.use(limited, true, call)
	if lostLeader(err) {
		err = p.use(limited, true, call)
	}
	if errors.Is(err, context.DeadlineExceeded) && ended(ctx) == nil {
		return fmt.Errorf("%w: no answer in %s", eventstore.ErrUnavailable, callLimit)
	}
	return err
}

// use lends a client to call. One that is counted waits its turn among mostCalls.
func (p *pool) use(ctx context.Context, counted bool, call func(context.Context, conn) error) error {
	p.watching.Do(func() { p.watcher.Go(p.watch) })
	done := func() {}
	if counted {
		select {
		case p.calls <- struct{}{}:
			done = func() { <-p.calls }
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	c, err := p.take(ctx, done)
	if err != nil {
		return err
	}
	defer done()
	err = call(leaderOnly(ctx), c)
	if lostLeader(err) {
		_ = c.Close()
		if ended(ctx) == nil {
			p.retire(c.epoch)
		}
	} else {
		p.put(c)
	}
	return explain(ctx, err)
}

// take returns an idle client or connects a new one. If it fails, it calls done once nothing is left running.
func (p *pool) take(ctx context.Context, done func()) (conn, error) {
	c, err := p.takeIdle()
	if err != nil {
		done()
	}
	if err != nil || c.Client != nil {
		return c, err
	}
	type result struct {
		conn conn
		err  error
	}
	connected := make(chan result)
	go func() {
		c, err := p.connect()
		select {
		case connected <- result{c, err}:
			if err == nil {
				return
			}
		case <-ctx.Done():
			if err == nil {
				p.put(c)
			}
		}
		done()
	}()
	select {
	case r := <-connected:
		return r.conn, r.err
	case <-ctx.Done():
		return conn{}, ctx.Err()
	}
}

func (p *pool) takeIdle() (c conn, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.life.Err() != nil {
		return c, errClosed
	}
	if last := len(p.idle) - 1; last >= 0 {
		c, p.idle = p.idle[last], p.idle[:last]
		return c, nil
	}
	return c, p.down
}

func (p *pool) put(c conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.epoch.life.Err() != nil {
		_ = c.Close()
		return
	}
	p.idle = append(p.idle, c)
}

func (p *pool) close() {
	p.end()
	p.watching.Do(func() {})
	p.watcher.Wait()
	current, _ := p.state()
	p.retire(current)
}

// leaderOnly makes a follower refuse a call, where it might answer a read with stale events.
// The client means to send this header, but adds it to the wrong side of the context.
func leaderOnly(ctx context.Context) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "requires-leader", "true")
}
