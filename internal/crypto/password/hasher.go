// Package password hashes passwords, and checks them against our hashes and imported ones.
package password

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/admission"
)

// cost is about what one hash takes, on one core.
type cost struct {
	time  time.Duration
	bytes int
}

const (
	// A hash is costly if it takes more time or memory than this.
	ordinaryTime  = 100 * time.Millisecond
	ordinaryBytes = 32 << 20
	// costlyBytes is the memory that the costly hashes share.
	costlyBytes = maxArgon2MemoryKiB << 10
	maxWait     = 15 * time.Second
)

// Hasher works on one password per core, and shares the cores fairly between tenants and callers.
type Hasher struct {
	cores *admission.Semaphore
	// costly bounds the memory of costly hashes, and keeps them off one core, as a hash cannot be interrupted.
	costly *admission.Semaphore
	// minCostlyWeight is the part of costly that stands for a core.
	minCostlyWeight int
}

// NewHasher returns a Hasher. A process needs only one.
func NewHasher() *Hasher { return newHasher(runtime.GOMAXPROCS(0)) }

func newHasher(cores int) *Hasher {
	const name = "password checks"
	return &Hasher{
		cores: admission.New(admission.Limits{
			Name: name, Capacity: cores, PerTenant: max(1, cores/2), MaxQueue: 256, MaxWait: maxWait,
		}),
		costly:          admission.New(admission.Limits{Name: name, Capacity: costlyBytes, MaxQueue: 64, MaxWait: maxWait}),
		minCostlyWeight: costlyBytes / max(1, cores-1),
	}
}

// Hash returns a salted argon2id hash as PHC text.
func (h *Hasher) Hash(ctx context.Context, password user.Password) (string, error) {
	var hash string
	err := h.run(ctx, argon2Cost(ownMemoryKiB, ownPasses), func() error {
		hash = hashArgon2id(password)
		return nil
	})
	return hash, err
}

// Verify reports whether a hash is that of the password. A hash that ParseHash refuses is an error.
func (h *Hasher) Verify(ctx context.Context, password user.Password, hash string) (bool, error) {
	check, err := parse(hash)
	if err != nil {
		return false, fmt.Errorf("a stored password hash %w", err)
	}
	var matches bool
	err = h.run(ctx, check.cost, func() (err error) {
		matches, err = check.matches(password)
		return err
	})
	return matches, err
}

// run waits until the context's caller may spend the cost.
func (h *Hasher) run(ctx context.Context, c cost, work func() error) error {
	if c.time <= ordinaryTime && c.bytes <= ordinaryBytes {
		return h.cores.Do(ctx, 1, work)
	}
	return h.costly.Do(ctx, max(c.bytes, h.minCostlyWeight), func() error {
		return h.cores.Do(ctx, 1, func() error {
			if c.bytes > costlyBytes/2 {
				defer tightenHeap()()
			}
			return work()
		})
	})
}

// tightenHeap keeps a very large hash from doubling the heap: the collector would allow as much garbage again, and
// leave the hash's memory in place while the next one allocates. Only one such hash fits in costlyBytes at a time.
func tightenHeap() (restore func()) {
	percent := debug.SetGCPercent(10)
	return func() {
		debug.FreeOSMemory()
		debug.SetGCPercent(percent)
	}
}
