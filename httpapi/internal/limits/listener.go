package limits

import (
	"context"
	"net"
	"sync/atomic"
	"time"

	"github.com/rollbook/rollbook/internal/admission"
)

// Listener bounds the connections that have no request being handled: those that are new, idle, slow with their
// headers, or slow to take the end of a reply. An http.Server that uses it sets ConnContext.
type Listener struct {
	net.Listener
	idle  *admission.Semaphore
	grace time.Duration
	// crowded is set while a new connection waits, with any others behind it in the kernel's backlog.
	crowded atomic.Bool
	open    context.Context
	close   context.CancelFunc
}

// NewListener allows maxIdle such connections. When there are more, it closes those that have waited for longer
// than grace, and those of an address that has more than its share.
func NewListener(inner net.Listener, maxIdle int, grace time.Duration) *Listener {
	l := &Listener{Listener: inner, grace: grace}
	l.idle = admission.New(admission.Limits{Name: "connections", Capacity: maxIdle, MaxQueue: 1})
	l.open, l.close = context.WithCancel(context.Background())
	return l
}

// Accept implements net.Listener.
func (l *Listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &Conn{Conn: inner, from: l}
	c.drop = func() { go inner.Close() } // Closing waits for the connection's reader.
	if remote, ok := inner.RemoteAddr().(*net.TCPAddr); ok {
		c.caller.Network = admission.NetworkOf(remote.AddrPort().Addr())
	}
	permit, err := l.idle.TryAcquire(c.caller, 1)
	if err != nil {
		l.crowded.Store(true)
		permit, err = l.idle.Acquire(l.open, c.caller, 1)
		l.crowded.Store(false)
	}
	if err != nil {
		inner.Close()
		return nil, net.ErrClosed
	}
	c.await(permit)
	return c, nil
}

// Close implements net.Listener.
func (l *Listener) Close() error {
	l.close()
	return l.Listener.Close()
}
