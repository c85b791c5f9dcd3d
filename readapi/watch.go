package readapi

import (
	"cmp"
	"slices"
	"sync"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/streams"
)

const mostWatchesPerUser = 32

var errTooManyWatches = domain.Errorf(domain.CodeThrottled, "a user may have at most %d streams open on one server", mostWatchesPerUser)

// watchers holds this instance's open watches, by the name of the user's stream.
type watchers struct {
	mu     sync.Mutex
	byUser map[string][]chan struct{}
}

// WatchUser returns a channel that is signalled once the read models show a change to a user or to
// one of their sessions, whichever instance made it. Signals that come quickly merge into one.
func (s *Service) WatchUser(tenantID, userID string) (changed <-chan struct{}, stop func(), err error) {
	w, name, signal := &s.watchers, streams.User(tenantID, userID).String(), make(chan struct{}, 1)
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.byUser[name]) >= mostWatchesPerUser {
		return nil, nil, errTooManyWatches
	}
	w.byUser[name] = append(w.byUser[name], signal)
	return signal, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.byUser[name] = slices.DeleteFunc(w.byUser[name], func(c chan struct{}) bool { return c == signal }); len(w.byUser[name]) == 0 {
			delete(w.byUser, name)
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
		if len(s.watchers.byUser) == 0 {
			continue
		}
		for _, signal := range s.watchers.byUser[cmp.Or(e.Key, e.Stream.String())] {
			select {
			case signal <- struct{}{}:
			default:
			}
		}
	}
}
