package courier

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestPost(t *testing.T) {
	var arrived atomic.Int64
	routes := http.NewServeMux()
	routes.HandleFunc("POST /ok", func(_ http.ResponseWriter, r *http.Request) {
		if body, _ := io.ReadAll(r.Body); string(body) == "{}" && r.Header.Get("Webhook-Signature") != "" {
			arrived.Add(1)
		}
	})
	routes.Handle("/moved", http.RedirectHandler("/ok", http.StatusFound))
	routes.Handle("/loop", http.RedirectHandler("/loop", http.StatusTemporaryRedirect))
	routes.HandleFunc("/broken", func(w http.ResponseWriter, _ *http.Request) { http.Error(w, "an echo", http.StatusBadGateway) })
	routes.HandleFunc("/hang-up", func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	routes.HandleFunc("/large-header", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Padding", strings.Repeat("a", 2*maxHeaderBytes))
	})
	routes.HandleFunc("/unfinished", func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		_, _ = w.Write(make([]byte, 2*maxReplyBytes))
		<-r.Context().Done()
	})
	server, untrusted := httptest.NewServer(routes), httptest.NewTLSServer(routes)
	defer server.Close()
	defer untrusted.Close()
	local := Policy{Allowed: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}}
	following := Policy{Allowed: local.Allowed, FollowRedirects: true}

	for _, c := range []struct {
		policy  Policy
		url     string
		status  int
		reason  string
		arrives int64
	}{
		{Policy{}, server.URL + "/ok", 0, "loopback", 0},
		{Policy{}, strings.Replace(server.URL, "127.0.0.1", "localhost", 1) + "/ok", 0, "loopback", 0},
		{Policy{}, strings.Replace(server.URL, "127.0.0.1", "[::ffff:127.0.0.1]", 1) + "/ok", 0, "loopback", 0},
		{local, server.URL + "/ok", 200, "", 1},
		{local, server.URL + "/moved", 302, "--webhook-follow-redirects", 0},
		{following, server.URL + "/moved", 200, "", 1},
		{following, server.URL + "/loop", 307, "too often", 0},
		{local, server.URL + "/broken", 502, "status 502", 0},
		{local, server.URL + "/hang-up", 0, "without a valid HTTP reply", 0},
		{local, server.URL + "/large-header", 0, "without a valid HTTP reply", 0},
		{local, server.URL + "/unfinished", 200, "", 0},
		{local, untrusted.URL + "/ok", 0, "certificate", 0},
	} {
		status, err := New(c.policy).Post(t.Context(), Message{URL: c.url, Secrets: []string{"whsec_c2VjcmV0"}, ID: "id", Body: []byte("{}")})
		if n := arrived.Swap(0); status != c.status || n != c.arrives || (err == nil) != (c.reason == "") || !strings.Contains(fmt.Sprint(err), c.reason) {
			t.Errorf("%+v: got status %d, %d arrivals and the error %v", c, status, n, err)
		}
	}
}

func TestASilentEndpointTimesOut(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	courier := New(Policy{Allowed: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}})
	_, err = courier.Post(ctx, Message{URL: "http://" + silent.Addr().String(), Secrets: []string{"whsec_c2VjcmV0"}})
	if !strings.Contains(fmt.Sprint(err), "did not answer") {
		t.Errorf("got %v", err)
	}
}

// deadlineProbe notes a request's deadline, and sends nothing.
type deadlineProbe struct{ deadline time.Time }

func (p *deadlineProbe) RoundTrip(r *http.Request) (*http.Response, error) {
	p.deadline, _ = r.Context().Deadline()
	return nil, io.EOF
}

func TestAnEndpointGetsTheTimeThatStandardWebhooksAsksFor(t *testing.T) {
	probe, before := &deadlineProbe{}, time.Now()
	_, _ = (&Courier{transport: probe}).Post(t.Context(), Message{URL: "http://127.0.0.1", Secrets: []string{"whsec_c2VjcmV0"}})
	if probe.deadline.Sub(before) < 15*time.Second || time.Until(probe.deadline) > 30*time.Second {
		t.Errorf("the endpoint gets %v", probe.deadline.Sub(before))
	}
}
