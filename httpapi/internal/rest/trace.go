package rest

import (
	"net/http"
	"time"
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

	transfer *transfer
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
	if t.transfer != nil && t.transfer.room != nil {
		return t.transfer.Write(p)
	}
	return t.ResponseWriter.Write(p)
}

// Unwrap lets an http.ResponseController reach the connection.
func (t *Trace) Unwrap() http.ResponseWriter { return t.ResponseWriter }
