package readapi

import (
	"cmp"
	"slices"
	"sync"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

const mostWatches = 32

var errTooManyWatches = domain.Errorf(domain.CodeThrottled, "a user or a client may have at most %d streams open on one server", mostWatches)

// watchers holds this instance's open watches, by the name of the user's or the tenant's stream.
type watchers struct {
	mu     sync.Mutex
	byName map[string][]chan struct{}
}

// WatchUser returns a channel that is signalled once the read models show a change to a user or to
// one of their sessions, whichever instance made it. Signals that come quickly merge into one.
func (s *Service) WatchUser(tenantID, userID string) (changed <-chan struct{}, stop func(), err error) {
	return s.watchers.add(streams.User(tenantID, userID).String())
}

// WatchTenant is WatchUser for all events of a tenant.
func (s *Service) WatchTenant(tenantID string) (changed <-chan struct{}, stop func(), err error) {
	return s.watchers.add(streams.Tenant(tenantID).String())
}

func (w *watchers) add(name string) (<-chan struct{}, func(), error) {
	signal := make(chan struct{}, 1)
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.byName[name]) >= mostWatches {
		return nil, nil, errTooManyWatches
	}
	w.byName[name] = append(w.byName[name], signal)
	return signal, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.byName[name] = slices.DeleteFunc(w.byName[name], func(c chan struct{}) bool { return c == signal }); len(w.byName[name]) == 0 {
			delete(w.byName, name)
		}
	}, nil
}

// Observe takes events that have just been projected. It drops what they outdate, and wakes those who watch.
func (s *Service) Observe(events []codec.Envelope) {
	s.watchers.mu.Lock()
	defer s.watchers.mu.Unlock()
	for _, e := range events {
		if e.Stream.Kind == streams.KindTenant {
			s.generation.Add(1)
		}
		if len(s.watchers.byName) > 0 {
			s.watchers.wake(cmp.Or(e.Key, e.Stream.String()))
			s.watchers.wake(streams.Tenant(e.Tenant).String())
		}
	}
}

func (w *watchers) wake(name string) {
	for _, signal := range w.byName[name] {
		select {
		case signal <- struct{}{}:
		default:
		}
	}
}
