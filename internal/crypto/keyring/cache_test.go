package keyring

import (
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

func (r *keyCache) has(owner string) bool {
	_, ok := r.get(owner)
	return ok
}

func TestTheNewestKeysAreKeptAndNoMore(t *testing.T) {
	var r keyCache
	const count = 3*generationSize + 1
	for i := range count {
		r.set(strconv.Itoa(i), seal.Key{})
	}
	for i := range count {
		if want := i >= 2*generationSize; r.has(strconv.Itoa(i)) != want {
			t.Fatalf("key %d is kept: %t", i, !want)
		}
	}
	for _, owner := range []string{strconv.Itoa(2 * generationSize), strconv.Itoa(count - 1)} {
		if r.remove(owner); r.has(owner) {
			t.Errorf("key %s outlasts its removal", owner)
		}
	}
}

func TestAKeyIsForgottenWithinAMinuteHoweverOftenItIsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var r keyCache
		for _, owner := range []string{"first", "after a pause"} {
			r.set(owner, seal.Key{})
			set := time.Now()
			for r.has(owner) && time.Since(set) < time.Hour {
				time.Sleep(time.Second)
				synctest.Wait()
			}
			if kept := time.Since(set); kept < generationLifetime || kept > time.Minute {
				t.Errorf("%s was kept for %s", owner, kept)
			}
			time.Sleep(time.Hour)
		}
	})
}
