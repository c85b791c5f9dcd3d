package keyring

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	// burst is how many new owners within a shelf's life make it worth stocking.
	burst   = 8
	lotSize = 64
	// shelfLife is far shorter than a failover or a restore takes, either of which could lose a key made before it.
	shelfLife = time.Second
)

// stock holds ids whose keys are durable already, by the prefix of their owners' names.
type stock struct {
	mu      sync.Mutex
	shelves map[string]*shelf
}

type shelf struct {
	ids     []string
	asked   int
	filling bool
}

// NewID draws the id of a new owner, whose name is prefix and id. During a burst of them, keys are
// made ahead in lots, so that Ensure need not wait for a commit of its own.
func (r *Ring) NewID(prefix string) string {
	r.stock.mu.Lock()
	defer r.stock.mu.Unlock()
	s := r.stock.shelves[prefix]
	if s == nil {
		s = &shelf{}
		r.stock.shelves[prefix] = s
		time.AfterFunc(shelfLife, func() { r.clear(prefix, s) })
	}
	if s.asked++; s.asked >= burst && len(s.ids) < lotSize/2 && !s.filling {
		s.filling = true
		go r.fill(prefix, s, min(2*s.asked, lotSize))
	}
	if len(s.ids) == 0 {
		return newID()
	}
	id := s.ids[0]
	s.ids = s.ids[1:]
	return id
}

func newID() string { return uuid.Must(uuid.NewV7()).String() }

// fill adds a lot to a shelf. If it fails, the shelf stays empty and Ensure reports the cause.
func (r *Ring) fill(prefix string, s *shelf, size int) {
	ids := make([]string, size)
	for i := range ids {
		ids[i] = newID()
	}
	ctx, cancel := context.WithTimeout(context.Background(), shelfLife)
	defer cancel()
	made, err := r.create(ctx, ownersOf(prefix, ids))
	if err != nil {
		return
	}
	for _, key := range made {
		_, _ = r.unwrap(key) // This caches it.
	}

	r.stock.mu.Lock()
	s.ids, s.filling = append(s.ids, ids...), false
	expired := r.stock.shelves[prefix] != s
	r.stock.mu.Unlock()
	if expired {
		r.clear(prefix, s)
	}
}

// clear retires a shelf and discards the keys that nobody took. One that is left behind seals nothing.
func (r *Ring) clear(prefix string, s *shelf) {
	r.stock.mu.Lock()
	if r.stock.shelves[prefix] == s {
		delete(r.stock.shelves, prefix)
	}
	unused := s.ids
	s.ids = nil
	r.stock.mu.Unlock()
	if len(unused) > 0 {
		ctx, cancel := context.WithTimeout(context.Background(), shelfLife)
		defer cancel()
		_ = r.Discard(ctx, ownersOf(prefix, unused)...)
	}
}

func ownersOf(prefix string, ids []string) []string {
	owners := make([]string, len(ids))
	for i, id := range ids {
		owners[i] = prefix + id
	}
	return owners
}
