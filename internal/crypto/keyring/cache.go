package keyring

import (
	"sync"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// A key is remembered for two generations at most. One ends when it is full, or old.
const (
	generationSize = 10_000
	// Forget drops an erased key at once. Expiry covers one that was being read just then.
	generationLifetime = 30 * time.Second
)

// keyCache remembers the keys that were made or read last. A cache that favours frequent keys
// would turn a new one away just before the append and the projector ask for it.
type keyCache struct {
	mu                sync.Mutex
	current, previous map[string]seal.Key
	timer             *time.Timer
}

func (r *keyCache) get(owner string) (seal.Key, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	key, ok := r.current[owner]
	if !ok {
		key, ok = r.previous[owner]
	}
	return key, ok
}

func (r *keyCache) set(owner string, key seal.Key) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.timer == nil || len(r.current) == generationSize {
		r.rotate()
	}
	r.current[owner] = key
}

func (r *keyCache) remove(owner string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.current, owner)
	delete(r.previous, owner)
}

// rotate starts a generation.
func (r *keyCache) rotate() {
	r.current, r.previous = map[string]seal.Key{}, r.current
	if r.timer == nil {
		r.timer = time.AfterFunc(generationLifetime, r.expire)
	}
	r.timer.Reset(generationLifetime)
}

// expire ends an old generation. The timer stops once nothing is left, so nobody has to stop it.
func (r *keyCache) expire() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.current) == 0 {
		r.previous, r.timer = nil, nil
		return
	}
	r.rotate()
}
