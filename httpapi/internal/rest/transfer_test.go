package rest

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/httpapi/internal/limits"
	"github.com/rollbook/rollbook/internal/admission"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/paging"
)

const testRoom = 8 << 20

// small is a server on loopback with one place of each kind, and little room for transfers.
type small struct {
	t *testing.T
	*httptest.Server
	// taken is how much of a body the server had read when it last asked for more.
	taken *atomic.Int64
}

// countedBody keeps small.taken.
type countedBody struct {
	io.ReadCloser
	read  int64
	taken *atomic.Int64
}

func (b *countedBody) Read(p []byte) (int, error) {
	b.taken.Store(b.read)
	n, err := b.ReadCloser.Read(p)
	b.read += int64(n)
	return n, err
}

func onBothProtocols(t *testing.T, grace time.Duration, test func(small)) {
	for name, http2 := range map[string]bool{"HTTP1": false, "HTTP2": true} {
		t.Run(name, func(t *testing.T) {
			few := func(capacity int) *admission.Semaphore {
				return admission.New(admission.Limits{Name: "transfers", Capacity: capacity})
			}
			set := limits.New(4)
			set.Requests, set.SmallTransfers, set.Memory, set.Grace = few(1), few(2), few(testRoom), grace
			set.Headers = few(100 << 10)
			s := NewServer(Config{
				Serving: func() error { return nil }, Stopping: t.Context(), Limits: set,
				AccessLog: &accesslog.Log{Buffer: &accesslog.Buffer{}},
			})
			router := mux.NewRouter()
			s.Mount(router, PlainEnvelope, transferRoutes())
			taken := new(atomic.Int64)
			server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				counted := *r
				counted.Body = &countedBody{ReadCloser: r.Body, taken: taken}
				router.ServeHTTP(w, &counted)
			}))
			if server.EnableHTTP2 = http2; http2 {
				server.StartTLS()
			} else {
				server.Start()
			}
			transport := server.Client().Transport.(*http.Transport)
			transport.HTTP2, transport.DialContext = &http.HTTP2Config{MaxReceiveBufferPerStream: 64 << 10}, dialWithSmallBuffer
			t.Cleanup(server.Close)
			test(small{t, server, taken})
		})
	}
}

// dialWithSmallBuffer keeps the kernel from taking a whole reply on behalf of a client who does not read.
func dialWithSmallBuffer(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return conn, conn.(*net.TCPConn).SetReadBuffer(256 << 10)
}

var wholeRoom = make([]byte, testRoom)

func transferRoutes() []Route {
	count := func(r *Request) (Reply, error) { return JSON(http.StatusOK, len(r.Content)), nil }
	giving := func(reply Reply) func(*Request) (Reply, error) {
		return func(*Request) (Reply, error) { return reply, nil }
	}
	endless := Download("text/plain", func(_ context.Context, to io.Writer) (err error) {
		for err == nil {
			_, err = to.Write(wholeRoom)
		}
		return err
	})
	list := List[allPage](paging.Page{Documents: func(yield func(json.RawMessage, error) bool) { yield(wholeRoom, nil) }}).reply
	return []Route{
		{Method: http.MethodPost, Path: "/login", Handler: HandleRaw(count)},
		{Method: http.MethodPost, Path: "/upload", Handler: HandleRaw(count), TransfersFile: true},
		{Method: http.MethodGet, Path: "/file", Handler: HandleRaw(giving(File("a", "text/plain", wholeRoom))), TransfersFile: true},
		{Method: http.MethodGet, Path: "/list", Handler: HandleRaw(giving(list))},
		{Method: http.MethodGet, Path: "/export", Handler: HandleRaw(giving(endless))},
	}
}

// start returns a reply once its header has come, or nil if the test ends first.
func (s small) start(method, path string, body io.Reader) *http.Response {
	request, _ := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, body)
	reply, _ := s.Client().Do(request)
	return reply
}

// outcome sums a reply up as its status, any Retry-After, and its length or its text.
func outcome(reply *http.Response) string {
	if reply == nil {
		return "no reply"
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	switch {
	case err != nil:
		return "cut off"
	case len(body) > bufferedBytes:
		body = fmt.Append(nil, len(body), " bytes")
	}
	return fmt.Sprintf("%d [%s] %s", reply.StatusCode, reply.Header.Get("Retry-After"), body)
}

func (s small) post(path string, bytes int) string {
	return outcome(s.start(http.MethodPost, path, strings.NewReader(strings.Repeat("a", bytes)))) //nolint:bodyclose // outcome closes it.
}

func (s small) getFile() string {
	return outcome(s.start(http.MethodGet, "/file", nil)) //nolint:bodyclose // outcome closes it.
}

// stall sends the start of a body, and gives the outcome if one comes.
func (s small) stall(path string, bytes int, outcomes chan<- string) (finish func()) {
	body, sender := io.Pipe()
	context.AfterFunc(s.t.Context(), func() { _ = sender.Close() })
	go func() { outcomes <- outcome(s.start(http.MethodPost, path, body)) }() //nolint:bodyclose // outcome closes it.
	_, _ = sender.Write(wholeRoom[:bytes])
	return func() { _ = sender.Close() }
}

// stallUpload returns once the upload has its room, which another request could otherwise take first.
func (s small) stallUpload(outcomes chan<- string) (finish func()) {
	finish = s.stall("/upload", 2*limits.SmallBytes, outcomes)
	s.eventually(fmt.Sprint(2*limits.SmallBytes), func() string { return fmt.Sprint(s.taken.Load()) })
	return finish
}

// eventually repeats a request, as it may meet another that is just being admitted, or a client that is not yet overdue.
func (s small) eventually(want string, try func() string) {
	s.t.Helper()
	for end := time.Now().Add(20 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		got := try()
		if strings.HasPrefix(got, want) {
			return
		}
		if time.Now().After(end) {
			s.t.Fatalf("got %s, want %s", got, want)
		}
	}
}

const refusedAsSlow = `503 [1] {"error":"the request's body came too slowly`

func TestSlowBodiesHoldNoPlaceAndGiveWayToQuickOnes(t *testing.T) {
	onBothProtocols(t, time.Hour, func(s small) {
		outcomes := make(chan string, 1000)
		s.eventually(refusedAsSlow, func() string {
			if s.stall("/login", 1, outcomes); len(outcomes) == 0 {
				return "all still wait"
			}
			return <-outcomes
		})
		s.eventually("200 [] 5", func() string { return s.post("/login", 5) })
	})
}

func TestAnUploadWithinItsGraceKeepsItsMemory(t *testing.T) {
	onBothProtocols(t, time.Hour, func(s small) {
		slow := make(chan string, 1)
		finish := s.stallUpload(slow)
		s.eventually("200 [] 5", func() string { return s.post("/upload", 5) })
		s.eventually(`429 [1] {"error":"you have too many transfers`, s.getFile)
		finish()
		s.eventually(fmt.Sprint("200 [] ", 2*limits.SmallBytes), func() string { return <-slow })
		s.eventually(fmt.Sprint("200 [] ", testRoom), s.getFile)
	})
}

func TestAStalledUploadLosesItsRoom(t *testing.T) {
	onBothProtocols(t, 50*time.Millisecond, func(s small) {
		slow := make(chan string, 1)
		s.stallUpload(slow)
		s.eventually(refusedAsSlow, func() string {
			if got := s.getFile(); len(slow) == 0 {
				return got
			}
			return <-slow
		})
	})
}

func TestAStalledReaderHoldsNoPlaceAndLosesItsRoom(t *testing.T) {
	onBothProtocols(t, 50*time.Millisecond, func(s small) {
		for _, path := range []string{"/file", "/list", "/export"} {
			var stalled *http.Response
			s.eventually("200", func() string {
				stalled = s.start(http.MethodGet, path, nil) //nolint:bodyclose // outcome closes it.
				return stalled.Status
			})
			s.eventually("200 [] 5", func() string { return s.post("/login", 5) })
			s.eventually(fmt.Sprint("200 [] ", testRoom), s.getFile)
			if got := outcome(stalled); got != "cut off" {
				s.t.Errorf("the stalled reader of %s got %s", path, got)
			}
		}
	})
}

type allPage struct {
	All []string `json:"all"`
}
