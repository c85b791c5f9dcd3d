package limits

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"

	"github.com/rollbook/rollbook/internal/admission"
)

// Past freeBytes, each headerBytes of headers count as a further idle connection. As short fields, they take as much
// memory once they are parsed.
const freeBytes, headerBytes = 8 << 10, 2 << 10

var errNoRoom = errors.New("there is no room for headers this long")

// Conn is a connection of a Listener.
type Conn struct {
	net.Conn
	from   *Listener
	caller admission.Caller
	drop   func()

	mu sync.Mutex
	// permits are held while no request is being handled: one for the connection, and any more for long headers.
	permits []*admission.Permit
	// requests counts those being handled, of which HTTP/2 allows many.
	requests int
	// received counts the bytes that came since the last request.
	received int
	closed   bool
}

type contextKey struct{}

// ConnContext is for the http.Server's field of that name.
func ConnContext(ctx context.Context, c net.Conn) context.Context {
	if secure, ok := c.(*tls.Conn); ok {
		c = secure.NetConn()
	}
	return context.WithValue(ctx, contextKey{}, c)
}

// ConnOf returns the connection of a request, or nil if it came through no Listener.
func ConnOf(ctx context.Context) *Conn {
	c, _ := ctx.Value(contextKey{}).(*Conn)
	return c
}

// Busy keeps the connection open, and out of the count, until Idle.
// It reports whether others wait to connect, so that this request should be its last.
func (c *Conn) Busy() (crowded bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.requests++; c.requests == 1 {
		c.releasePermits()
	}
	return c.from.crowded.Load()
}

// Idle undoes Busy.
func (c *Conn) Idle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.requests--; c.requests == 0 && !c.closed {
		c.received = 0
		c.await(c.from.idle.Force(c.caller, 1))
	}
}

func (c *Conn) await(permit *admission.Permit) {
	permit.OnCancel = c.drop
	permit.AwaitClient(c.from.grace)
	c.permits = append(c.permits, permit)
}

func (c *Conn) releasePermits() {
	for _, permit := range c.permits {
		permit.Release()
	}
	c.permits = c.permits[:0]
}

// Read implements net.Conn.
func (c *Conn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 && !c.makeRoom(n) {
		// As a failed read, net/http drops the connection. It would blame any other error on the request.
		return 0, &net.OpError{Op: "read", Net: "tcp", Err: errNoRoom}
	}
	return n, err
}

func (c *Conn) makeRoom(bytes int) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.requests > 0 || c.closed {
		return true
	}
	c.received += bytes
	for c.received > freeBytes+(len(c.permits)-1)*headerBytes {
		permit, err := c.from.idle.TryAcquire(c.caller, 1)
		if err != nil {
			return false
		}
		c.await(permit)
	}
	return true
}

// CloseWrite lets net/http end a reply before it drops the rest of a request.
func (c *Conn) CloseWrite() error {
	if tcp, ok := c.Conn.(*net.TCPConn); ok {
		return tcp.CloseWrite()
	}
	return nil
}

// Close implements net.Conn.
func (c *Conn) Close() error {
	c.mu.Lock()
	c.closed = true
	c.releasePermits()
	c.mu.Unlock()
	return c.Conn.Close()
}
