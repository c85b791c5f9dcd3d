package esdbtest

import (
	"context"
	"maps"
	"net"
	"slices"
	"sync"

	"google.golang.org/grpc/peer"
)

// listener knows a node's connections, so that they can be counted, cut and stalled.
type listener struct {
	net.Listener
	cluster *Cluster

	mu    sync.Mutex
	conns map[*conn]bool
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		raw, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		c := &conn{Conn: raw, listener: l, closed: make(chan struct{})}
		l.mu.Lock()
		l.conns[c] = true
		l.mu.Unlock()
		// Checked after c is known, so that a concurrent Down cannot miss it.
		if !l.cluster.isDown() {
			return c, nil
		}
		_ = c.Close()
	}
}

func (l *listener) port() int { return l.Addr().(*net.TCPAddr).Port }

func (l *listener) count() int { return len(l.open()) }

func (l *listener) open() []*conn {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Collect(maps.Keys(l.conns))
}

func (l *listener) cutAll() {
	for _, c := range l.open() {
		_ = c.Close()
	}
}

// cutCaller closes the connection that a call came in on.
func (l *listener) cutCaller(ctx context.Context) {
	caller, _ := peer.FromContext(ctx)
	for _, c := range l.open() {
		if c.RemoteAddr().String() == caller.Addr.String() {
			_ = c.Close()
		}
	}
}

type conn struct {
	net.Conn
	listener *listener
	closed   chan struct{}
}

func (c *conn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if err == nil && !c.awaitResume() {
		return 0, net.ErrClosed
	}
	return n, err
}

func (c *conn) Write(p []byte) (int, error) {
	if !c.awaitResume() {
		return 0, net.ErrClosed
	}
	return c.Conn.Write(p)
}

func (c *conn) Close() error {
	c.listener.mu.Lock()
	if c.listener.conns[c] {
		delete(c.listener.conns, c)
		close(c.closed)
	}
	c.listener.mu.Unlock()
	return c.Conn.Close()
}

// awaitResume waits until there is no stall. It returns false if the connection is closed first.
func (c *conn) awaitResume() bool {
	stall := c.listener.cluster.currentStall()
	if stall == nil {
		return true
	}
	select {
	case <-stall:
		return true
	case <-c.closed:
		return false
	}
}
