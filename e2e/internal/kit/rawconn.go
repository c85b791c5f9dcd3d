package kit

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// RawConn is a connection on which a test writes HTTP by hand, at its own pace.
type RawConn struct {
	net.Conn
	t       *testing.T
	Replies *bufio.Reader
}

// Dial connects to the first instance.
func Dial(t *testing.T, site *rig.Installation) RawConn {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(site.Instance(0).URL(), "http://"))
	if err == nil {
		t.Cleanup(func() { conn.Close() })
		err = conn.SetDeadline(time.Now().Add(time.Minute))
	}
	if err != nil {
		t.Fatal(err)
	}
	return RawConn{conn, t, bufio.NewReaderSize(conn, 512)}
}

// Send writes text as it is.
func (w RawConn) Send(text string) RawConn {
	_, _ = io.WriteString(w, text) // If it fails, so does the next read.
	return w
}

// Begin sends a request up to its body, and waits until the server has admitted it and asks for that.
func (w RawConn) Begin(route, header string, length int) RawConn {
	w.t.Helper()
	w.Send(fmt.Sprintf("%s HTTP/1.1\r\nHost: a\r\n%s\r\nContent-Type: application/json\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", route, header, length))
	return w.Want(http.StatusContinue)
}

// Want reads a reply, and stops the test unless it has the status. Only a 503 has Retry-After.
func (w RawConn) Want(status int) RawConn {
	w.t.Helper()
	reply, err := http.ReadResponse(w.Replies, nil)
	if err != nil {
		w.t.Fatal(err)
	}
	defer reply.Body.Close()
	if body, _ := io.ReadAll(reply.Body); reply.StatusCode != status || (status == 503) != (reply.Header.Get("Retry-After") != "") {
		w.t.Fatalf("got %s %v %s, want %d", reply.Status, reply.Header, body, status)
	}
	return w
}
