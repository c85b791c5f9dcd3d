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
	generationLife = 30 * time.Second
)

// recent remembers the keys that were made or read last. A cache that favours frequent keys
// would turn a new one away just before the append and the projector ask for it.
type recent struct {
	mu         sync.Mutex
	young, old map[string]seal.Key
	ageing     *time.Timer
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
	if r.ageing == nil || len(r.young) == generationSize {
		r.turn()
	}
	r.young[owner] = key
}

func (r *recent) remove(owner string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.young, owner)
	delete(r.old, owner)
}

// turn starts a generation.
func (r *recent) turn() {
	r.young, r.old = map[string]seal.Key{}, r.young
	if r.ageing == nil {
		r.ageing = time.AfterFunc(generationLife, r.age)
	}
	r.ageing.Reset(generationLife)
}

// age ends an old generation. The timer stops once nothing is left, so nobody has to stop it.
func (r *recent) age() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.young) == 0 {
		r.old, r.ageing = nil, nil
		return
	}
	r.turn()
}
