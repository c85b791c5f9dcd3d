package takeout

import (
	"slices"
	"sync"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var errRunning = domain.Errorf(domain.CodeThrottled, "a download of this user's data is under way; wait for it")

// running holds the users whose takeouts are being written. A user may have only one at a time.
type running struct {
	mu    sync.Mutex
	users []streams.Name
}

func (r *running) enter(user streams.Name) (leave func(), _ error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if slices.Contains(r.users, user) {
		return nil, errRunning
	}
	r.users = append(r.users, user)
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.users = slices.DeleteFunc(r.users, func(other streams.Name) bool { return other == user })
	}, nil
}
