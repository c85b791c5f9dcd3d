package main

import (
	"context"
	"fmt"
	"maps"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// retryPause is far less than any Retry-After. With none, the driver's own loop would take the cores.
const retryPause = 100 * time.Millisecond

// attacker is what one of an abuser's connections does again and again.
type attacker struct {
	request func(*conn) (status int, err error)
	// stalls says that a 200 is left unread, and its connection open.
	stalls bool
	// pause follows each request.
	pause time.Duration
}

// sending returns an attacker that repeats one request.
func sending(method, target, headers string, body []byte) attacker {
	return attacker{request: func(c *conn) (int, error) { return c.exchange(method, target, headers, body) }}
}

// stalling returns an attacker that asks until it is served, and then does not read.
func stalling(target, headers string) attacker {
	return attacker{stalls: true, request: func(c *conn) (int, error) {
		// Otherwise the kernel would take megabytes of the reply off the server's hands.
		if err := c.socket.(*net.TCPConn).SetReadBuffer(4 << 10); err != nil {
			return 0, err
		}
		response, err := c.start(http.MethodGet, target, headers, nil)
		if err != nil {
			return 0, err
		}
		if response.StatusCode != http.StatusOK {
			err = response.Body.Close() // This reads the body.
		}
		return response.StatusCode, err
	}}
}

// replies counts what an abuser got.
type replies struct {
	mu     sync.Mutex
	counts map[string]int
}

func (r *replies) add(outcome string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.counts[outcome]++
}

func (r *replies) String() string {
	var parts []string
	for _, outcome := range slices.Sorted(maps.Keys(r.counts)) {
		parts = append(parts, fmt.Sprintf("%s ×%d", outcome, r.counts[outcome]))
	}
	return strings.Join(parts, ", ")
}

// attack runs each attacker on a connection of its own, until ctx ends.
func attack(ctx context.Context, a api, attackers []attacker) *replies {
	got := &replies{counts: map[string]int{}}
	var running sync.WaitGroup
	for _, each := range attackers {
		running.Go(func() {
			for ctx.Err() == nil {
				each.run(ctx, a, got)
				sleep(ctx, retryPause)
			}
		})
	}
	running.Wait()
	return got
}

// run returns when ctx ends or the connection fails.
func (a attacker) run(ctx context.Context, target api, got *replies) {
	c, err := target.dial(ctx)
	if err != nil {
		return
	}
	defer c.close()
	defer context.AfterFunc(ctx, c.close)()
	for ctx.Err() == nil {
		status, err := a.request(c)
		switch {
		case err != nil && ctx.Err() != nil:
			got.add("still waiting")
			return
		case err != nil:
			got.add("disconnected")
			return
		}
		got.add(strconv.Itoa(status))
		switch {
		case status >= http.StatusBadRequest:
			sleep(ctx, retryPause)
		case a.stalls:
			<-ctx.Done()
		default:
			sleep(ctx, a.pause)
		}
	}
}
