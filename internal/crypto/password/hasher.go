// Package password hashes passwords, and checks them against our hashes and imported ones.
package password

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"golang.org/x/text/unicode/norm"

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

// Hash returns a salted argon2id hash of the password's composed form (NFC), as PHC text.
func (h *Hasher) Hash(ctx context.Context, password user.Password) (string, error) {
	var hash string
	err := h.run(ctx, ownCost, func() error {
		hash = hashArgon2id(inForm(norm.NFC, password))
		return nil
	})
	return hash, err
}

// Verify reports whether a hash is that of the password, composed or decomposed.
// A hash that ParseHash refuses is an error.
func (h *Hasher) Verify(ctx context.Context, password user.Password, hash string) (bool, error) {
	check, err := parse(hash)
	if err != nil {
		return false, fmt.Errorf("a stored password hash %w", err)
	}
	check = noCheaperThanOurs(check)
	// Each form waits for a turn of its own, so the caller's share counts both.
	queued := matcher(func(form user.Password) (matches bool, err error) {
		err = h.run(ctx, check.cost, func() (err error) {
			matches, err = check.matches(form)
			return err
		})
		return matches, err
	})
	return queued.either(forms(password))
}

// forms returns the two spellings of a password that a hash may have been made from. They depend on the password
// alone, so a wrong guess takes as many checks against Decoy as against a user's hash. For most they are the same.
func forms(typed user.Password) (composed, other user.Password) {
	if composed = inForm(norm.NFC, typed); composed != typed {
		return composed, typed
	}
	return composed, inForm(norm.NFD, typed)
}

func inForm(form norm.Form, password user.Password) user.Password {
	return user.Password(form.String(string(password)))
}

// noCheaperThanOurs adds one of our hashes to each failed check of a cheap hash. A refusal that came
// sooner than Decoy's would show that the user exists.
func noCheaperThanOurs(check *checker) *checker {
	if check.cost.time >= ownCost.time {
		return check
	}
	matches := func(password user.Password) (bool, error) {
		ok, err := check.matches(password)
		if !ok {
			hashArgon2id(password)
		}
		return ok, err
	}
	return &checker{matches, cost{time: check.cost.time + ownCost.time, bytes: max(check.cost.bytes, ownCost.bytes)}}
}

// run waits until the context's caller may spend the cost.
func (h *Hasher) run(ctx context.Context, c cost, work func() error) error {
	if c.time <= ordinaryTime && c.bytes <= ordinaryBytes {
		return h.cores.Do(ctx, 1, work)
	}
	return h.costly.Do(ctx, max(c.bytes, h.minCostlyWeight), func() error {
		return h.cores.Do(ctx, 1, func() error {
			if c.bytes > costlyBytes/2 {
				// Otherwise this hash's memory would stay in place while the next one allocates.
				defer debug.FreeOSMemory()
			}
			return work()
		})
	})
}
