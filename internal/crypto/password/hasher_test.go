package password

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

func mustHash(t *testing.T, password user.Password) string {
	t.Helper()
	hash, err := NewHasher().Hash(t.Context(), password)
	if err != nil {
		t.Fatal(err)
	}
	return hash
}

func wantVerdict(t *testing.T, password user.Password, hash string, want bool) {
	t.Helper()
	if got, err := NewHasher().Verify(t.Context(), password, hash); got != want || err != nil {
		t.Errorf("Verify(%q) = %t, %v; want %t", string(password), got, err, want)
	}
}

func TestHashIsSaltedArgon2id(t *testing.T) {
	hash := mustHash(t, "correct horse")
	if !strings.HasPrefix(hash, "$argon2id$v=19$m=19456,t=2,p=1$") {
		t.Errorf("the hash is %s", hash)
	}
	if hash == mustHash(t, "correct horse") {
		t.Error("two hashes of one password are equal")
	}
}

func TestEveryByteCounts(t *testing.T) {
	for _, tc := range []struct{ first72, last, other user.Password }{
		{user.Password(strings.Repeat("a", 72)), "a", "b"},
		{user.Password(strings.Repeat("é", 36)), "é", "è"},
	} {
		hash := mustHash(t, tc.first72+tc.last)
		wantVerdict(t, tc.first72+tc.last, hash, true)
		wantVerdict(t, tc.first72+tc.other, hash, false)
		wantVerdict(t, tc.first72, hash, false)
	}
}

func TestTheQueueIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h, release := newHasher(1, 1), make(chan struct{})
		start := func(ctx context.Context) <-chan error {
			done := make(chan error, 1)
			go func() { done <- h.withWorker(ctx, func() error { <-release; return nil }) }()
			synctest.Wait()
			return done
		}
		wantBusy := func(err error) {
			t.Helper()
			if e, ok := errors.AsType[*domain.Error](err); !ok || e.Code != domain.CodeUnavailable || e.RetryAfter <= 0 {
				t.Errorf("got %v, want a refusal that says when to retry", err)
			}
		}

		working := start(t.Context())
		ctx, giveUp := context.WithCancel(t.Context())
		waiting := start(ctx)
		_, err := h.Hash(t.Context(), "one too many")
		wantBusy(err)
		_, err = h.Verify(t.Context(), "one too many", "$2a$05"+bcryptTail)
		wantBusy(err)

		giveUp()
		wantBusy(<-waiting)
		inItsPlace := start(t.Context())
		close(release)
		if err := errors.Join(<-working, <-inItsPlace); err != nil {
			t.Error(err)
		}
	})
}
