// Package connlimit bounds the connections of an HTTP server that have no request being handled: those that are
// new, idle, slow with their headers, or slow to take the end of a reply. Handlers bound the others, and mark them as busy.
package connlimit

import (
	"net"
	"sync/atomic"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/limits/waitroom"
)

// retryEvery is how often a newcomer looks for room.
const retryEvery = 5 * time.Millisecond

// Listener hands out connections while there is room for them. An http.Server that uses it sets ConnContext.
type Listener struct {
	net.Listener
	room     *waitroom.Room
	patience time.Duration
	// crowded is set while a newcomer waits, with any others behind it in the kernel's backlog.
	crowded, closed atomic.Bool
}

// New limits a listener to so many waiting connections. One that has waited longer than patience is closed when its room is needed.
func New(inner net.Listener, most int, patience time.Duration) *Listener {
	return &Listener{Listener: inner, room: waitroom.New(most * connBytes), patience: patience}
}

// Accept implements net.Listener.
func (l *Listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	c := &Conn{Conn: inner, from: l}
	c.seat.Guest = c
	defer l.crowded.Store(false)
	for !l.room.Take(&c.seat, connBytes) {
		if l.closed.Load() {
			inner.Close()
			return nil, net.ErrClosed
		}
		l.crowded.Store(true)
		time.Sleep(retryEvery)
	}
	c.seat.Expect(l.patience)
	return c, nil
}

// Close implements net.Listener.
func (l *Listener) Close() error {
	l.closed.Store(true)
	return l.Listener.Close()
}
