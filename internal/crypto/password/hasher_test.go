package password

import (
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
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

func TestCostlyHashesLeaveACoreAndShareTheirMemory(t *testing.T) {
	for name, tc := range map[string]struct {
		cost    cost
		running int32
	}{
		"ordinary": {argon2Cost(ownMemoryKiB, ownPasses), 4},
		"slow":     {cost{time: bcryptRoundTime << maxBcryptCost}, 3},
		"large":    {argon2Cost(128<<10, 1), 2},
		"largest":  {argon2Cost(maxArgon2MemoryKiB, 1), 1},
	} {
		synctest.Test(t, func(t *testing.T) {
			h, finish := newHasher(4), make(chan struct{})
			var running atomic.Int32
			for range 8 {
				go func() {
					expect.NoError(t, h.run(t.Context(), tc.cost, func() error {
						running.Add(1)
						<-finish
						return nil
					}))
				}()
			}
			synctest.Wait()
			if running.Load() != tc.running {
				t.Errorf("%d %s hashes run on four cores, want %d", running.Load(), name, tc.running)
			}
			close(finish)
			synctest.Wait()
		})
	}
}
