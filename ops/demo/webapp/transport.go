package webapp

import (
	"net/http"
	"net/http/httptest"
	"strings"
)

// inProcess hands requests straight to the server, whose public URL may be unreachable or untrusted from the inside.
type inProcess struct {
	server http.Handler
	// basePath is what a reverse proxy would strip.
	basePath string
	// visitor is the address that the server's limits count the request against.
	visitor string
}

// RoundTrip implements http.RoundTripper.
func (t inProcess) RoundTrip(sent *http.Request) (*http.Response, error) {
	received := sent.Clone(sent.Context())
	received.URL.Path, received.URL.RawPath = strings.TrimPrefix(sent.URL.Path, t.basePath), ""
	received.RemoteAddr = t.visitor
	if received.Body == nil {
		received.Body = http.NoBody
	}
	defer received.Body.Close()
	reply := httptest.NewRecorder()
	t.server.ServeHTTP(reply, received)
	return reply.Result(), nil
}
