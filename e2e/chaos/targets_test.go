package chaos

import (
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"github.com/rollbook/rollbook/e2e/internal/history"
)

// targets holds what the clients act on. It keeps only the latest few, so that they collide; some are already deleted.
type targets struct {
	people recent[*person]
	orgs   recent[*org]
	// creates counts those that succeeded, and so moves the contest on to new emails.
	creates atomic.Int64
}

type person struct {
	id string
	// tag is in this user's name and in no other.
	tag string
	// known is a state that some client saw, and may be stale.
	known atomic.Pointer[observedUser]
	// deleting lasts from a delete until that is refused.
	deleting atomic.Bool
}

type observedUser struct {
	history.User
	etag string
}

type org struct {
	id     string
	owners recent[*person]
}

// recent keeps the last few values that were added.
type recent[T any] struct {
	mu     sync.Mutex
	values []T
}

func (r *recent[T]) add(value T, keep int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.values = append(r.values[max(0, len(r.values)+1-keep):], value)
}

// pick returns the zero value if there is none.
func (r *recent[T]) pick(random *rand.Rand) (value T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := random.Uint32(); len(r.values) > 0 {
		value = r.values[int(n)%len(r.values)]
	}
	return value
}
