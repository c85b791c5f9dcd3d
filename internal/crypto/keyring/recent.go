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

// recent remembers the keys that were made or read last. A cache that favours frequent keys
// would turn a new one away just before the append and the projector ask for it.
type recent struct {
	mu         sync.Mutex
	young, old map[string]seal.Key
	timer      *time.Timer
}

func (r *recent) get(owner string) (seal.Key, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	key, ok := r.young[owner]
	if !ok {
		key, ok = r.old[owner]
	}
	return key, ok
}

func (r *recent) set(owner string, key seal.Key) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.timer == nil || len(r.young) == generationSize {
		r.rotate()
	}
	r.young[owner] = key
}

func (r *recent) remove(owner string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.young, owner)
	delete(r.old, owner)
}

// rotate starts a generation.
func (r *recent) rotate() {
	r.young, r.old = map[string]seal.Key{}, r.young
	if r.timer == nil {
		r.timer = time.AfterFunc(generationLifetime, r.expire)
	}
	r.timer.Reset(generationLifetime)
}

// expire ends an old generation. The timer stops once nothing is left, so nobody has to stop it.
func (r *recent) expire() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.young) == 0 {
		r.old, r.timer = nil, nil
		return
	}
	r.rotate()
}
