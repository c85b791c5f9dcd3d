package rest

import (
	"io"
	"net/http"
	"sync"
)

const spoolBytes = 64 << 10

var spools = sync.Pool{New: func() any { return new([spoolBytes]byte) }}

// spool holds a body back while it is short, so that a usual page goes out whole, with its length.
type spool struct {
	w        http.ResponseWriter
	status   int
	held     []byte
	streamed bool
	// refusal is set once there was no memory to stream with.
	refusal error
}

func (s *spool) Write(p []byte) (int, error) {
	if !s.streamed && s.refusal == nil && len(s.held)+len(p) <= spoolBytes {
		s.held = append(s.held, p...)
		return len(p), nil
	}
	if !s.streamed {
		if t := &TraceOf(s.w).transfer; t.Holds() && !t.IsLarge() {
			s.refusal = t.Hold(streamBytes)
		}
		if s.refusal != nil {
			return 0, s.refusal
		}
		s.streamed = true
		s.w.WriteHeader(s.status)
		_, _ = s.w.Write(s.held) // If it fails, so does the next.
	}
	return s.w.Write(p)
}

// sendStream aborts if the body fails halfway. That gives an error reply if nothing was sent yet,
// and otherwise cuts the connection, so that no client takes the body for whole.
func sendStream(w http.ResponseWriter, status int, write func(io.Writer) error) {
	buffer, _ := spools.Get().(*[spoolBytes]byte)
	defer spools.Put(buffer)
	s := &spool{w: w, status: status, held: buffer[:0]}
	if err := write(s); err != nil {
		TraceOf(w).Err = err
		panic(http.ErrAbortHandler)
	}
	if !s.streamed {
		sendWhole(w, status, s.held)
	}
}
