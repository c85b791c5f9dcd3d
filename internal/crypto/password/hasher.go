// Package password hashes passwords, and checks them against our hashes and imported ones.
package password

import (
	"context"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/headroom"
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
	// saturated is called when every worker is busy.
	saturated func()
}

// NewHasher returns a Hasher. A process needs only one.
func NewHasher() *Hasher {
	workers := headroom.Cores()
	h := newHasher(workers, workers*waitingPerWorker)
	h.saturated = headroom.Hold
	return h
}

func newHasher(workers, waiting int) *Hasher {
	return &Hasher{admitted: make(chan struct{}, workers+waiting), working: make(chan struct{}, workers), saturated: func() {}}
}

// Hash returns a salted argon2id hash as PHC text.
func (h *Hasher) Hash(ctx context.Context, password user.Password) (string, error) {
	var hash string
	err := h.inTurn(ctx, func() error {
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
	err = h.inTurn(ctx, func() (err error) {
		matches, err = check(password)
		return err
	})
	return matches, err
}

func (h *Hasher) inTurn(ctx context.Context, work func() error) error {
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
	if len(h.working) == cap(h.working) {
		h.saturated()
	}
	return work()
}
