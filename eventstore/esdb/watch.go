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
	probeLimit        = 4 * time.Second
)

// watch ends an outage by connecting again. At other times it probes the leader, because a node
// that hangs, or is cut off from its cluster, looks to a subscription like one with no news.
func (p *pool) watch() {
	for probed := time.Now(); pause(p.life, reconnectInterval) == nil; {
		switch current, down := p.state(); {
		case down != nil:
			p.reconnect()
		case time.Since(probed) >= probeInterval:
			ctx, cancel := context.WithTimeout(p.life, probeLimit)
			if err := p.use(ctx, false, p.probe); errors.Is(err, context.DeadlineExceeded) {
				p.note(current, fmt.Errorf("%w: no answer in %s", eventstore.ErrUnavailable, probeLimit))
			}
			cancel()
			probed = time.Now()
		}
	}
}

// reconnect does not make Close wait for an attempt, which cannot be interrupted.
func (p *pool) reconnect() {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if c, err := p.connect(); err == nil {
			p.put(c)
		}
	}()
	select {
	case <-done:
	case <-p.life.Done():
	}
}

func (p *pool) probe(ctx context.Context, c conn) error {
	_, err := c.readStream(ctx, p.origin, client.ReadStreamOptions{}, 1)
	return err
}

// connect returns a client that the leader has answered. It takes no context, as the client would not heed one.
func (p *pool) connect() (c conn, err error) {
	c.epoch, _ = p.state()
	if c.Client, err = client.NewClient(p.config); err != nil {
		return conn{}, err
	}
	// A follower names the leader, and the client turns to it for the next call.
	for range 2 {
		if _, err = c.GetServerVersion(); err == nil {
			ctx, cancel := context.WithTimeout(p.life, probeLimit)
			err = p.probe(leaderOnly(ctx), c)
			cancel()
		} else if !mayPass(err) {
			err = fmt.Errorf("%w: %w", errNoNode, err)
		}
		if !hasCode(err, client.ErrorCodeNotLeader) {
			break
		}
	}
	if err != nil {
		_ = c.Close()
		err = explain(p.life, err)
	}
	p.note(c.epoch, err)
	return c, err
}

// note opens or shuts the gate, and logs when that is news.
func (p *pool) note(e *epoch, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if e != p.epoch || p.life.Err() != nil {
		return
	}
	switch {
	case err != nil && p.down == nil:
		p.logger.Warn("cannot use EventStoreDB, and will keep trying", "error", err)
		e.end()
		p.beginEpoch()
	case err == nil && p.down != nil:
		p.logger.Info("EventStoreDB answers again")
	}
	p.down = err
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
