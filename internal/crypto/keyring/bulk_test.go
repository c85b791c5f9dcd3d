package keyring

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestEnsuringManyKeysLeavesOldAndErasedOnesAlone(t *testing.T) {
	a, b := twoInstances(t)
	old, err := b.Ensure(t.Context(), "old")
	expect.NoError(t, err)
	expect.NoError(t, pg.Transact(t.Context(), b.pool, time.Minute, func(tx *pg.Tx) error {
		QueueErase(tx, "erased", time.Now())
		return nil
	}))

	owners := []string{"old", "new", "erased", "newer"}
	without, err := a.WithoutKey(t.Context(), owners)
	expect.NoError(t, err)
	expect.Equal(t, without, map[string]bool{"new": true, "newer": true})

	expect.NoError(t, a.EnsureAll(t.Context(), owners))
	cached, err := a.Keys(t.Context(), owners)
	expect.NoError(t, err)
	durable, err := b.Keys(t.Context(), owners)
	expect.NoError(t, err)
	expect.Equal(t, cached, durable)
	key, err := a.Key(t.Context(), "old")
	expect.NoError(t, err)
	expect.Equal(t, key, old)
	_, err = a.Key(t.Context(), "erased")
	expect.Error(t, err, ErrErased)
}
