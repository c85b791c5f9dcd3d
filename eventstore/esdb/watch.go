package esdb

import (
	"context"
	"errors"
	"fmt"
	"time"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	reconnectInterval = 200 * time.Millisecond
	probeInterval     = 2 * time.Second
	probeTimeout      = 4 * time.Second
)

// watch ends an outage by connecting again. At other times it probes the leader, because a node
// that hangs, or is cut off from its cluster, looks to a subscription like one with no news.
func (p *pool) watch() {
	for probed := time.Now(); sleep(p.ctx, reconnectInterval) == nil; {
		switch current, down := p.state(); {
		case down != nil:
			p.grow()
		case time.Since(probed) >= probeInterval:
			ctx, cancel := context.WithTimeout(p.ctx, probeTimeout)
			replies := p.replies.Load()
			err := p.use(ctx, p.probe)
			if errors.Is(err, context.DeadlineExceeded) && p.replies.Load() == replies {
				p.setHealth(current, fmt.Errorf("%w: no answer in %s", eventstore.ErrUnavailable, probeTimeout))
			}
			cancel()
			probed = time.Now()
		}
	}
}

// grow adds a client, unless that is under way.
// It works in the background, since the client ignores contexts while it connects.
func (p *pool) grow() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.connecting || len(p.idle) > 0 || p.ctx.Err() != nil {
		return
	}
	p.connecting = true
	current, replies, down := p.epoch, p.replies.Load(), p.down
	go func() {
		c, err := p.connect(current)
		if err == nil || down != nil || p.replies.Load() == replies {
			p.setHealth(current, err)
		}
		if err == nil {
			p.put(c)
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.connecting = false
		p.wake()
	}()
}

func (p *pool) probe(ctx context.Context, c conn) error {
	_, err := c.readStream(ctx, p.origin, client.ReadStreamOptions{}, 1)
	return err
}

// connect returns a client that the leader has answered.
func (p *pool) connect(e *epoch) (conn, error) {
	c, err := p.dial(e)
	if hasCode(err, client.ErrorCodeNotLeader) {
		// The client turns to the node that a follower names, and leaks a connection each time that one
		// does not answer. Found by gossip, it leaks none. Only now is it certain that the address is a cluster's.
		p.inCluster.Store(true)
		c, err = p.dial(e)
	}
	return c, translateError(p.ctx, err)
}

func (p *pool) dial(e *epoch) (c conn, err error) {
	config := *p.config
	config.DnsDiscover = config.DnsDiscover || p.inCluster.Load() && config.Address != ""
	if c.Client, err = client.NewClient(&config); err != nil {
		return conn{}, err
	}
	if _, err = c.GetServerVersion(); err != nil {
		err = fmt.Errorf("%w: %w", errNoNode, err)
	} else {
		ctx, cancel := context.WithTimeout(p.ctx, probeTimeout)
		defer cancel()
		err = p.probe(leaderOnly(ctx), c)
	}
	if err != nil {
		_ = c.Close()
		return conn{}, err
	}
	c.epoch = e
	return c, nil
}

// setHealth records whether the server is reachable, and logs each change.
func (p *pool) setHealth(e *epoch, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if e != p.epoch || p.ctx.Err() != nil {
		return
	}
	switch {
	case err != nil && p.down == nil:
		p.logger.Warn("cannot use EventStoreDB, and will keep trying", "error", err)
		e.cancel()
		p.beginEpoch()
	case err == nil && p.down != nil:
		p.logger.Info("EventStoreDB answers again")
	}
	p.down = err
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
