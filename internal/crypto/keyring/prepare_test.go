package keyring

import (
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestPreparingManyKeysLeavesOldAndErasedOnesAlone(t *testing.T) {
	a, b := twoInstances(t)
	old, err := b.Ensure(t.Context(), "old")
	expect.NoError(t, err)
	expect.NoError(t, pg.Transact(t.Context(), b.pool, time.Minute, func(tx *pg.Tx) error {
		QueueErase(tx, "erased", time.Now())
		return nil
	}))

	// The first guess is right, the second is wrong, and after that there is none.
	for round, known := range [][]string{nil, {"old", "erased"}, {"old", "erased"}} {
		owners, want := known, map[string]bool{}
		for i := range pg.CopyRows {
			owner := strconv.Itoa(round*pg.CopyRows + i)
			owners, want[owner] = append(owners, owner), true
		}
		fresh, err := a.Prepare(t.Context(), owners)
		expect.NoError(t, err)
		expect.Equal(t, fresh, want)
		expect.Equal(t, a.shortcut.Paused(), round > 0)
		cached, err := a.Keys(t.Context(), owners)
		expect.NoError(t, err)
		durable, err := b.Keys(t.Context(), owners)
		expect.NoError(t, err)
		expect.Equal(t, cached, durable)
	}
	key, err := a.Key(t.Context(), "old")
	expect.NoError(t, err)
	expect.Equal(t, key, old)
	_, err = a.Key(t.Context(), "erased")
	expect.Error(t, err, ErrErased)
}
