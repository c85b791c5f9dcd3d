package connlimit

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"sync"

	"github.com/rollbook/rollbook/httpapi/internal/limits/waitroom"
)

const (
	// connBytes is about what a waiting connection takes: a goroutine, its buffers and the usual headers.
	connBytes = 32 << 10
	// Headers past usualBytes add to that, several times over once they are parsed.
	usualBytes, parsedGrowth = 8 << 10, 4
)

var errNoRoom = errors.New("there is no room for headers this long")

// Conn is a connection of a Listener.
type Conn struct {
	net.Conn
	from *Listener

	mu   sync.Mutex
	seat waitroom.Seat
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

// Of returns the connection of a request, or nil if it came through no Listener.
func Of(ctx context.Context) *Conn {
	c, _ := ctx.Value(contextKey{}).(*Conn)
	return c
}

// Busy keeps the connection open, and out of the count, until Idle.
// It reports whether others wait to connect, so that this request should be its last.
func (c *Conn) Busy() (crowded bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.requests++; c.requests == 1 {
		c.from.room.Leave(&c.seat)
	}
	return c.from.crowded.Load()
}

// Idle undoes Busy.
func (c *Conn) Idle() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.requests--; c.requests == 0 && !c.closed {
		c.received = 0
		c.from.room.Squeeze(&c.seat, connBytes)
		c.seat.Expect(c.from.patience)
	}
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
	return c.received <= usualBytes || c.from.room.Take(&c.seat, connBytes+parsedGrowth*(c.received-usualBytes))
}

// Evict implements waitroom.Guest. Closing waits for the connection's reader, so it happens aside.
func (c *Conn) Evict() { go c.Conn.Close() }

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
	c.from.room.Leave(&c.seat)
	c.mu.Unlock()
	return c.Conn.Close()
}
