package rest

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/limits"
	"github.com/rollbook/rollbook/internal/admission"
)

// Trace is a ResponseWriter that notes what the request's log line and metrics need.
type Trace struct {
	http.ResponseWriter
	RequestID string
	// Route is the path's template. The path itself, like the query, may hold personal data.
	Route  string
	Tenant string
	Status int
	// StreamBegan is when a reply with no time limit sent its first byte.
	StreamBegan time.Time
	// Err is the cause of a failure that is ours and not the caller's.
	Err error

	caller   admission.Caller
	transfer limits.Transfer
}

// TraceOf returns the Trace that w is. Any other writer gets one that nobody reads.
func TraceOf(w http.ResponseWriter) *Trace {
	if t, ok := w.(*Trace); ok {
		return t
	}
	return &Trace{ResponseWriter: w}
}

// WriteHeader implements http.ResponseWriter.
func (t *Trace) WriteHeader(status int) {
	t.Status = status
	t.ResponseWriter.WriteHeader(status)
}

// Write implements http.ResponseWriter.
func (t *Trace) Write(p []byte) (int, error) {
	if t.transfer.Holds() {
		return t.transfer.Write(p)
	}
	return t.ResponseWriter.Write(p)
}

// FlushError is for http.ResponseController.
func (t *Trace) FlushError() error {
	if t.transfer.Holds() {
		return t.transfer.Flush()
	}
	return http.NewResponseController(t.ResponseWriter).Flush()
}

// Unwrap lets an http.ResponseController reach the connection.
func (t *Trace) Unwrap() http.ResponseWriter { return t.ResponseWriter }
