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
	maxCalls    = 32
	callTimeout = 10 * time.Second
)

// pool lends out connected clients, each to one call at a time.
//
// A client cannot safely be shared. When a call on it fails, the next one makes it look for a node
// again, ignoring any context, and it drops the old connection without closing it. If it finds none,
// the other calls hang and Close makes them panic. None of that can happen to a client that has one
// user, and that is closed as soon as it loses its node.
type pool struct {
	config *client.Configuration
	origin string
	logger *slog.Logger
	calls  chan struct{}
	// inCluster is set once a node has named another as its leader.
	inCluster atomic.Bool
	// replies counts the calls that the server has answered. While it rises, a slow server is not an absent one.
	replies atomic.Int64

	ctx      context.Context
	cancel   context.CancelFunc
	watching sync.Once
	watcher  sync.WaitGroup

	mu         sync.Mutex
	epoch      *epoch
	idle       []conn
	changed    chan struct{}
	connecting bool
	// down is why the last attempt to connect failed. While it is set, calls fail at once and only watch connects.
	down error
}

type conn struct {
	*client.Client
	epoch *epoch
}

func newPool(config *client.Configuration, origin string, logger *slog.Logger) *pool {
	p := &pool{
		config:  config,
		origin:  origin,
		logger:  logger,
		calls:   make(chan struct{}, maxCalls),
		changed: make(chan struct{}),
	}
	p.ctx, p.cancel = context.WithCancel(context.Background())
	p.beginEpoch()
	return p
}

// do makes a call, which must be safe to repeat: if the leader is lost, it is made once more on the new one.
func (p *pool) do(ctx context.Context, call func(context.Context, conn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	limited, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	err := p.useLimited(limited, call)
	if lostLeader(err) {
		err = p.useLimited(limited, call)
	}
	if errors.Is(err, context.DeadlineExceeded) && contextErr(ctx) == nil {
		return fmt.Errorf("%w: no answer in %s", eventstore.ErrUnavailable, callTimeout)
	}
	return err
}

// useLimited is use for one of at most maxCalls at a time.
func (p *pool) useLimited(ctx context.Context, call func(context.Context, conn) error) error {
	select {
	case p.calls <- struct{}{}:
		defer func() { <-p.calls }()
		return p.use(ctx, call)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// use lends a client to call.
func (p *pool) use(ctx context.Context, call func(context.Context, conn) error) error {
	p.watching.Do(func() { p.watcher.Go(p.watch) })
	c, err := p.take(ctx)
	if err != nil {
		return err
	}
	err = call(leaderOnly(ctx), c)
	if !isTransient(err) {
		p.replies.Add(1)
	}
	if lostLeader(err) {
		_ = c.Close()
		if contextErr(ctx) == nil {
			p.endEpoch(c.epoch)
		}
	} else {
		p.put(c)
	}
	return translateError(ctx, err)
}

// take returns the first client that is free: one that another call returns, or a new one.
func (p *pool) take(ctx context.Context) (conn, error) {
	for {
		c, changed, err := p.takeIdle()
		if changed == nil {
			return c, err
		}
		p.grow()
		select {
		case <-changed:
		case <-ctx.Done():
			return conn{}, ctx.Err()
		}
	}
}

// takeIdle returns a client, or an error, or a channel that closes when it is worth asking again.
func (p *pool) takeIdle() (c conn, changed <-chan struct{}, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch last := len(p.idle) - 1; {
	case p.ctx.Err() != nil:
		err = errClosed
	case p.down != nil:
		err = p.down
	case last >= 0:
		c, p.idle = p.idle[last], p.idle[:last]
	default:
		changed = p.changed
	}
	return c, changed, err
}

func (p *pool) put(c conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.epoch.ctx.Err() != nil {
		_ = c.Close()
		return
	}
	p.idle = append(p.idle, c)
	p.wake()
}

func (p *pool) wake() {
	close(p.changed)
	p.changed = make(chan struct{})
}

func (p *pool) close() {
	p.cancel()
	p.watching.Do(func() {})
	p.watcher.Wait()
	current, _ := p.state()
	p.endEpoch(current)
}

// leaderOnly makes a follower refuse a call, where it might answer a read with stale events.
// The client means to send this header, but adds it to the wrong side of the context.
func leaderOnly(ctx context.Context) context.Context {
	return metadata.AppendToOutgoingContext(ctx, "requires-leader", "true")
}
