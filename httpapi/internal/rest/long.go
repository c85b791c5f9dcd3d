package rest

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"mime"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/admission"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

const (
	// heartbeat is how often a stream that has nothing to say shows proxies that it lives.
	heartbeat = 20 * time.Second
	// writeLimit bounds each write of a long reply, as nothing bounds the whole.
	writeLimit = 30 * time.Second
)

// longReply is a reply with no time limit. Its context ends when the client leaves or the server stops.
// If it fails before its first byte, the client gets an ordinary refusal.
type longReply struct {
	contentType string
	// memory is what a download holds all its life. A stream of events mostly sleeps, and has none.
	memory int
	// fileName, if set, has a browser save the body.
	fileName string
	run      func(context.Context, *longWriter) error
	// request is set by the Server.
	request *Request
}

// Download returns a long reply that is cut off, and so never taken for whole, if write fails halfway.
func Download(contentType string, write func(context.Context, io.Writer) error) Reply {
	run := func(ctx context.Context, to *longWriter) error {
		buffered := bufio.NewWriterSize(to, spoolBytes)
		err := write(ctx, buffered)
		if err == nil {
			err = buffered.Flush()
		}
		if err != nil && to.opened {
			to.w.Err = err
			panic(http.ErrAbortHandler)
		}
		return err
	}
	return Reply{long: &longReply{contentType: contentType, memory: streamBytes, run: run}}
}

// Holding states the memory of a download that needs more than most.
func (r Reply) Holding(bytes int) Reply {
	r.long.memory = bytes
	return r
}

// AttachmentHeaders describes what Attachment adds to a reply.
var AttachmentHeaders = []schema.Parameter{schema.Header("Content-Disposition", "Names the file.").AsRequired()}

// Attachment is a Download that a browser saves under a name.
func Attachment(name, contentType string, write func(context.Context, io.Writer) error) Reply {
	reply := Download(contentType, write)
	reply.long.fileName = name
	return reply
}

// Gradual returns a long reply whose every write is sent at once.
func Gradual(contentType string, write func(context.Context, io.Writer) error) Reply {
	run := func(ctx context.Context, to *longWriter) error { return write(ctx, to) }
	return Reply{long: &longReply{contentType: contentType, memory: streamBytes, run: run}}
}

// Events returns a long reply of server-sent events.
func Events(run func(context.Context, *EventStream) error) Reply {
	return Reply{long: &longReply{contentType: "text/event-stream", run: func(ctx context.Context, to *longWriter) error {
		return run(ctx, &EventStream{to: to})
	}}}
}

// EventStream sends server-sent events.
type EventStream struct {
	to *longWriter
}

// Send sends an event whose data is one line of JSON. id may be empty.
func (s *EventStream) Send(name, id string, data []byte) error {
	if id != "" {
		id = "id: " + id + "\n"
	}
	_, err := fmt.Fprintf(s.to, "event: %s\n%sdata: %s\n\n", name, id, data)
	return err
}

// Await keeps the stream alive, with comments that clients ignore, until a signal comes or a time is reached.
func (s *EventStream) Await(ctx context.Context, signal <-chan struct{}, until time.Time) error {
	for quiet := !s.to.opened; ; quiet = true {
		if quiet {
			if _, err := io.WriteString(s.to, ":\n\n"); err != nil {
				return err
			}
		}
		select {
		case <-signal:
			return nil
		case <-time.After(time.Until(until)):
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(heartbeat):
		}
	}
}

// longWriter sends each write at once.
type longWriter struct {
	w           *Trace
	contentType string
	fileName    string
	opened      bool
	// record runs before each write, and can refuse it.
	record func() error
}

func (l *longWriter) Write(p []byte) (int, error) {
	if err := l.record(); err != nil {
		return 0, err
	}
	if !l.opened {
		l.opened, l.w.StreamBegan = true, time.Now()
		l.w.Header().Set("Content-Type", l.contentType)
		if l.fileName != "" {
			l.w.Header().Set("Content-Disposition",
				mime.FormatMediaType("attachment", map[string]string{"filename": l.fileName}))
		}
		l.w.Header().Set("X-Accel-Buffering", "no")
		l.w.WriteHeader(http.StatusOK)
	}
	connection := http.NewResponseController(l.w)
	if err := connection.SetWriteDeadline(time.Now().Add(writeLimit)); err != nil {
		return 0, err
	}
	n, err := l.w.Write(p)
	// Under HTTP/2, a deadline that is left to pass resets the stream even while nothing is being written.
	return n, cmp.Or(err, connection.Flush(), connection.SetWriteDeadline(time.Time{}))
}

type slowQueriesKey struct{}

// AdmitSlowQuery takes the context of a long reply, and waits for its caller's turn to run a query that scans.
func AdmitSlowQuery(ctx context.Context) (release func(), _ error) {
	return ctx.Value(slowQueriesKey{}).(func() (func(), error))()
}

func (s *Server) serveLong(route Route, w *Trace, r *http.Request, reply *longReply) {
	ctx, cancel := context.WithCancel(admission.WithCaller(r.Context(), w.caller))
	defer cancel()
	ctx = accesslog.WithRequest(ctx, reply.request.access)
	defer context.AfterFunc(s.Stopping, cancel)()
	stream, err := s.Limits.Streams.TryAcquire(w.caller, 1)
	defer stream.Release()
	if err == nil && reply.memory > 0 {
		err = w.transfer.Reserve(ctx, reply.memory)
	}
	if err == nil {
		err = s.recordStart(ctx, &route, reply.request, reply)
	}
	if err != nil {
		s.refuse(route, w, r, err)
		return
	}
	stream.OnCancel = cancel
	stream.AwaitClient(admission.Forever)

	admit := func() (func(), error) {
		permit, err := s.Limits.SlowQueries.Acquire(ctx, w.caller, 1)
		return permit.Release, err
	}
	to := &longWriter{w: w, contentType: reply.contentType, fileName: reply.fileName}
	to.record = func() error { return s.recordPart(ctx, &route, reply.request, reply) }
	switch err := reply.run(context.WithValue(ctx, slowQueriesKey{}, admit), to); {
	case err != nil && !to.opened:
		s.refuse(route, w, r, err)
	case ctx.Err() == nil:
		w.Err = err
	}
}
