package smtptest

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// waitTimeout is how long a wait lasts before it fails the test.
const waitTimeout = 30 * time.Second

// inbox is what the server knows of one recipient.
type inbox struct {
	messages []Message
	read     int
	attempts int
	refusal  int
	stall    chan struct{}
}

// Next waits for the first message to an address that it has not returned yet.
func (s *Server) Next(t testing.TB, to string) (next Message) {
	t.Helper()
	s.await(t, to, "a message", func(in *inbox) bool {
		if in.read == len(in.messages) {
			return false
		}
		next = in.messages[in.read]
		in.read++
		return true
	})
	return next
}

// Received returns every message to an address so far.
func (s *Server) Received(to string) (all []Message) {
	s.update(to, func(in *inbox) { all = slices.Clone(in.messages) })
	return all
}

// Attempts counts how often a client has named an address as a recipient.
func (s *Server) Attempts(to string) (n int) {
	s.update(to, func(in *inbox) { n = in.attempts })
	return n
}

// AwaitAttempts waits until Attempts is at least n.
func (s *Server) AwaitAttempts(t testing.TB, to string, n int) {
	t.Helper()
	s.await(t, to, "an attempt", func(in *inbox) bool { return in.attempts >= n })
}

// Refuse answers a recipient with a code, such as 451 or 550, and words that quote the address. 0 accepts it again.
func (s *Server) Refuse(to string, code int) {
	s.update(to, func(in *inbox) { in.refusal = code })
}

// Stall leaves a recipient unanswered until resume is called or the test ends.
func (s *Server) Stall(to string) (resume func()) {
	stall := make(chan struct{})
	s.update(to, func(in *inbox) { in.stall = stall })
	return func() { close(stall) }
}

func (s *Server) update(to string, change func(*inbox)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(s.inboxOf(to))
	close(s.changed)
	s.changed = make(chan struct{})
}

func (s *Server) await(t testing.TB, to, what string, done func(*inbox) bool) {
	t.Helper()
	deadline := time.After(waitTimeout)
	for {
		s.mu.Lock()
		ok, changed := done(s.inboxOf(to)), s.changed
		s.mu.Unlock()
		if ok {
			return
		}
		select {
		case <-changed:
		case <-deadline:
			t.Fatalf("smtptest: waited in vain for %s to %s", what, to)
		}
	}
}

func (s *Server) inboxOf(to string) *inbox {
	to = strings.ToLower(to)
	if s.inboxes[to] == nil {
		s.inboxes[to] = &inbox{}
	}
	return s.inboxes[to]
}
