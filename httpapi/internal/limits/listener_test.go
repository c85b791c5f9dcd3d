package limits

import (
	"bufio"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const get = "GET / HTTP/1.1\r\nHost: a\r\n"

// serve answers on loopback. A request for /wait stays busy from its first byte until the test ends.
func serve(t *testing.T, most int, patience time.Duration) *Listener {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn := ConnOf(r.Context())
		if conn.Busy() {
			w.Header().Set("Connection", "close")
		}
		defer conn.Idle()
		if r.URL.Path == "/wait" {
			_ = http.NewResponseController(w).Flush()
			<-t.Context().Done()
		}
	}))
	limited := NewListener(server.Listener, most, patience)
	server.Listener, server.Config.ConnContext = limited, ConnContext
	server.Start()
	t.Cleanup(server.Close)
	return limited
}

type peer struct {
	net.Conn
	t *testing.T
}

func dial(t *testing.T, l *Listener, text string) peer {
	conn, err := net.Dial("tcp", l.Addr().String())
	expect.NoError(t, err)
	t.Cleanup(func() { conn.Close() })
	expect.NoError(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return peer{conn, t}.say(text)
}

func (p peer) say(text string) peer {
	_, _ = io.WriteString(p, text) // The next read shows if it was dropped.
	return p
}

func (p peer) isAnswered() (last bool) {
	p.t.Helper()
	reply, err := http.ReadResponse(bufio.NewReader(p), nil) //nolint:bodyclose // It may never end.
	expect.NoError(p.t, err)
	if reply.StatusCode != http.StatusOK {
		p.t.Fatalf("got %s", reply.Status)
	}
	return reply.Close
}

func (p peer) isDropped() {
	p.t.Helper()
	if said, err := io.ReadAll(p); len(said) > 0 || errors.Is(err, os.ErrDeadlineExceeded) {
		p.t.Fatalf("got %q and %v, want the connection closed", said, err)
	}
}

func TestWaitingConnectionsGiveWayAndBusyOnesStay(t *testing.T) {
	const most = 4
	l := serve(t, most, 300*time.Millisecond)
	var busy []peer
	for range 2 * most {
		busy = append(busy, dial(t, l, "GET /wait HTTP/1.1\r\nHost: a\r\n\r\n"))
		busy[len(busy)-1].isAnswered()
	}
	idle := dial(t, l, get+"\r\n")
	idle.isAnswered()
	waiting := []peer{idle}
	for range most {
		waiting = append(waiting, dial(t, l, ""), dial(t, l, get))
	}
	dial(t, l, get+"\r\n").isAnswered()
	for _, p := range waiting[:len(waiting)+1-most] {
		p.isDropped()
	}
	waiting[len(waiting)-1].say("\r\n").isAnswered()
	for _, p := range busy {
		expect.NoError(t, p.SetDeadline(time.Now().Add(time.Millisecond)))
		if _, err := p.Read([]byte{0}); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("a busy connection got %v", err)
		}
	}
}

func TestConnectionsTakeTurnsWhileNoneIsOverdue(t *testing.T) {
	l := serve(t, 1, time.Hour)
	first := dial(t, l, get+"\r\n")
	if first.isAnswered() {
		t.Error("a connection was ended with nobody waiting")
	}
	second := dial(t, l, get+"\r\n")
	for !l.crowded.Load() {
		time.Sleep(time.Millisecond)
	}
	if !first.say(get + "\r\n").isAnswered() {
		t.Error("a connection was kept while another waited")
	}
	second.isAnswered()
	dial(t, l, "") // It still waits when the server closes, and must not hold that up.
}

func TestLongHeadersNeedRoom(t *testing.T) {
	l := serve(t, 4, time.Hour)
	long := func(bytes int) string { return get + "Long: " + strings.Repeat("a", bytes) + "\r\n\r\n" }
	dial(t, l, long(freeBytes+4*headerBytes)).isDropped()
	fitting := dial(t, l, "")
	for range 4 {
		fitting.say(long(freeBytes + headerBytes)).isAnswered()
	}
}
