package httpapi

import (
	"crypto/tls"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/limits"
)

// Past maxWaitingConns connections with no request being handled, one that has waited for minWait is closed.
const (
	maxWaitingConns = 2048
	minWait         = time.Second
)

// Server is an http.Server with limits on slow and idle connections.
type Server struct{ *http.Server }

// NewServer returns a Server, which speaks TLS unless tlsConfig is nil.
func NewServer(handler http.Handler, tlsConfig *tls.Config, logger *slog.Logger) Server {
	return Server{&http.Server{
		Handler:           droppingHeaders(handler),
		TLSConfig:         tlsConfig,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    128 << 10,
		HTTP2:             &http.HTTP2Config{MaxConcurrentStreams: 100, MaxReadFrameSize: 16 << 10},
		ConnContext:       limits.ConnContext,
		ErrorLog:          slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}}
}

// droppingHeaders frees a request's headers once it is answered. net/http keeps the request while it waits for the
// rest of an unread body, and by then they count against no limit.
func droppingHeaders(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		next.ServeHTTP(w, r)
		r.Header = nil
	})
}

// Serve accepts connections until the Server is closed.
func (s Server) Serve(listener net.Listener) error {
	limited := limits.NewListener(listener, maxWaitingConns, minWait)
	if s.TLSConfig != nil {
		return s.ServeTLS(limited, "", "")
	}
	return s.Server.Serve(limited)
}
