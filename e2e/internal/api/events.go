package api

import (
	"bufio"
	"io"
	"net/http"
	"strings"
)

// Events is an open stream of server-sent events. It belongs on the test's own goroutine.
type Events struct {
	opened *Reply
	body   io.Closer
	lines  *bufio.Scanner
}

// Listen opens a stream, which lasts for the test or a minute. A refusal stops the test.
func (c Client) Listen(path string) *Events {
	c.t.Helper()
	reply, body, err := c.With("Accept", "text/event-stream").send(http.MethodGet, path, "")
	if err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() { _ = body.Close() })
	if reply.Status != http.StatusOK {
		reply.Body, _ = io.ReadAll(body) // It only words the failure.
	}
	reply.Want(http.StatusOK).HasHeader("Content-Type", "text/event-stream").conform()
	return &Events{opened: reply, body: body, lines: bufio.NewScanner(body)}
}

// Next waits for an event, which must have the name. Its data is the Reply's body, and its id the header Id.
func (e *Events) Next(name string) *Reply {
	e.opened.t.Helper()
	fields := e.read()
	if fields.Get("event") != name {
		e.opened.t.Fatalf("%s\ngot the event %v (%v), want %s", e.opened.request, fields, e.lines.Err(), name)
	}
	return &Reply{t: e.opened.t, request: e.opened.request + ", event " + name, Header: fields, Body: []byte(fields.Get("data"))}
}

// Ends checks that the server closes the stream cleanly, with no further event.
func (e *Events) Ends() {
	e.opened.t.Helper()
	if fields := e.read(); len(fields) > 0 || e.lines.Err() != nil {
		e.opened.t.Errorf("%s\ngot the event %v (%v), want the end", e.opened.request, fields, e.lines.Err())
	}
}

// Close hangs up.
func (e *Events) Close() { _ = e.body.Close() }

// read returns the fields of the next event, or none at the end. It skips comments.
func (e *Events) read() http.Header {
	fields := http.Header{}
	for e.lines.Scan() {
		if name, value, _ := strings.Cut(e.lines.Text(), ":"); name != "" {
			fields.Set(name, strings.TrimPrefix(value, " "))
		} else if len(fields) > 0 {
			break
		}
	}
	return fields
}
