// Package password hashes passwords, and checks them against our hashes and imported ones.
package password

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// waitingPerWorker is a few seconds of work at the cost of our own hashes.
const waitingPerWorker = 128

var errBusy = &domain.Error{
	Code:       domain.CodeUnavailable,
	Message:    "too many passwords are being checked; try again shortly",
	RetryAfter: time.Second,
}

// Hasher works on one password per core and lets a bounded number wait, so that a flood of them
// cannot use up the memory. Any more, and any whose context ends before their turn, are refused
// with domain.CodeUnavailable.
type Hasher struct {
	admitted chan struct{} // a token for each call that is waiting or working
	working  chan struct{}
}

// NewHasher returns a Hasher. A process needs only one.
func NewHasher() *Hasher {
	workers := runtime.GOMAXPROCS(0)
	return newHasher(workers, workers*waitingPerWorker)
}

func newHasher(workers, waiting int) *Hasher {
	return &Hasher{admitted: make(chan struct{}, workers+waiting), working: make(chan struct{}, workers)}
}

// Hash returns a salted argon2id hash as PHC text.
func (h *Hasher) Hash(ctx context.Context, password user.Password) (string, error) {
	var hash string
	err := h.withWorker(ctx, func() error {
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
	err = h.withWorker(ctx, func() (err error) {
		matches, err = check(password)
		return err
	})
	return matches, err
}

// withWorker runs work once a worker is free. Each hash allocates its memory anew, so the workers bound the heap.
func (h *Hasher) withWorker(ctx context.Context, work func() error) error {
	select {
	case h.admitted <- struct{}{}:
		defer func() { <-h.admitted }()
	default:
		return errBusy
	}
	select {
	case h.working <- struct{}{}:
		defer func() { <-h.working }()
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return errBusy
	}
	return work()
}
