package rest

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const (
	mostStreams = 10_000
	// Heartbeat is how often a stream that has nothing to say should show proxies that it lives.
	Heartbeat       = 20 * time.Second
	eventWriteLimit = 10 * time.Second
)

var errTooManyStreams = domain.Errorf(domain.CodeUnavailable, "the server has too many event streams open; try again")

// Events returns a reply of server-sent events. run has no time limit: its context ends when the client
// leaves or the server stops. If it fails before its first event, the client gets an ordinary refusal.
func Events(run func(context.Context, *EventStream) error) Reply { return Reply{events: run} }

// EventStream sends server-sent events.
type EventStream struct {
	w      http.ResponseWriter
	opened bool
}

// Send sends an event whose data is one line of JSON. id may be empty.
func (s *EventStream) Send(name, id string, data []byte) error {
	if id != "" {
		id = "id: " + id + "\n"
	}
	return s.write(fmt.Sprintf("event: %s\n%sdata: %s\n\n", name, id, data))
}

// Ping sends a comment, which clients ignore.
func (s *EventStream) Ping() error { return s.write(":\n\n") }

func (s *EventStream) write(text string) error {
	if !s.opened {
		s.opened = true
		s.w.Header().Set("Content-Type", "text/event-stream")
		s.w.Header().Set("X-Accel-Buffering", "no")
		s.w.WriteHeader(http.StatusOK)
	}
	connection := http.NewResponseController(s.w)
	if err := connection.SetWriteDeadline(time.Now().Add(eventWriteLimit)); err != nil {
		return err
	}
	if _, err := io.WriteString(s.w, text); err != nil {
		return err
	}
	// Under HTTP/2, a deadline that is left to pass resets the stream even while nothing is being written.
	return cmp.Or(connection.Flush(), connection.SetWriteDeadline(time.Time{}))
}

func (s *Server) serveEvents(route Route, w *Trace, r *http.Request, run func(context.Context, *EventStream) error) {
	if !s.streams.enter() {
		route.Envelope.Refusal(w, errTooManyStreams).Send(w)
		return
	}
	defer s.streams.leave()
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	defer context.AfterFunc(s.Stopping, cancel)()
	stream := &EventStream{w: w}
	switch err := run(ctx, stream); {
	case err != nil && !stream.opened:
		route.Envelope.Refusal(w, err).Send(w)
	case ctx.Err() == nil:
		w.Err = err
	}
}
