// Package watch tells open event streams when the read models have changed.
package watch

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

const maxWatches = 32

var errTooMany = domain.Errorf(domain.CodeThrottled,
	"a user or a client may have at most %d streams open on one server", maxWatches)

// Service holds this instance's open watches.
type Service struct {
	mu       sync.Mutex
	byStream map[string][]chan struct{}
}

// New returns a Service.
func New() *Service { return &Service{byStream: map[string][]chan struct{}{}} }

// User returns a channel that is signalled once the read models show a change to a user or to
// one of their sessions, whichever instance made it. Signals that come quickly merge into one.
func (s *Service) User(tenantID, userID string) (changed <-chan struct{}, stop func(), err error) {
	return s.add(streams.User(tenantID, userID).String())
}

// Tenant is User for all events of a tenant.
func (s *Service) Tenant(tenantID string) (changed <-chan struct{}, stop func(), err error) {
	return s.add(streams.Tenant(tenantID).String())
}

func (s *Service) add(stream string) (<-chan struct{}, func(), error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.byStream[stream]) >= maxWatches {
		return nil, nil, errTooMany
	}
	signal := make(chan struct{}, 1)
	s.byStream[stream] = append(s.byStream[stream], signal)
	return signal, func() { s.remove(stream, signal) }, nil
}

func (s *Service) remove(stream string, signal chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.byStream[stream] = slices.DeleteFunc(s.byStream[stream], func(c chan struct{}) bool { return c == signal })
	if len(s.byStream[stream]) == 0 {
		delete(s.byStream, stream)
	}
}

// Observe signals the watches that newly projected events concern.
func (s *Service) Observe(events []codec.Envelope) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.byStream) == 0 {
		return
	}
	for _, e := range events {
		s.signal(cmp.Or(e.Key, e.Stream.String()))
		s.signal(streams.Tenant(e.Tenant).String())
		switch e.Event.(type) {
		case tenant.Suspended, tenant.DeletionStarted:
			s.signalUsers(e.Tenant)
		}
	}
}

func (s *Service) signalUsers(tenantID string) {
	prefix := streams.Prefix(streams.KindUser, tenantID)
	for stream := range s.byStream {
		if strings.HasPrefix(stream, prefix) {
			s.signal(stream)
		}
	}
}

func (s *Service) signal(stream string) {
	for _, signal := range s.byStream[stream] {
		select {
		case signal <- struct{}{}:
		default:
		}
	}
}
