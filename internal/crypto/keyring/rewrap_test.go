package keyring

import (
	"maps"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestRewrapReachesEveryPageAndKeepsErasures(t *testing.T) {
	ctx, pool := t.Context(), pgtest.NewPool(t)
	from, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	to, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	ringOf := func(master masterkey.Key) *Ring {
		ring := New(pool, master)
		t.Cleanup(ring.Close)
		return ring
	}
	owners := make([]string, rewrapPage+10)
	for i := range owners {
		owners[i] = strconv.Itoa(i)
	}
	old := ringOf(from)
	expect.NoError(t, old.EnsureAll(ctx, owners))
	want, err := old.Keys(ctx, owners[1:])
	expect.NoError(t, err)

	expect.NoError(t, pg.Transact(ctx, pool, time.Minute, func(tx *pg.Tx) error {
		QueueErase(tx, owners[0], time.Now())
		return Rewrap(ctx, tx, from, to)
	}))
	got, err := ringOf(to).Keys(ctx, owners)
	expect.NoError(t, err)
	if len(got) != len(owners)-1 || !maps.Equal(got, want) {
		t.Errorf("the new master key opens %d keys, which are not the %d that were not erased", len(got), len(want))
	}
	_, err = ringOf(from).Key(ctx, "999") // It sorts last.
	expect.Error(t, err, seal.ErrBroken)
}
