package keyring

import (
	"os"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func twoInstances(t *testing.T) (a, b *Ring) {
	pool := pgtest.NewPool(t)
	master, err := masterkey.Parse(masterkey.Generate())
	expect.Error(t, err, nil)
	a, b = New(pool, master), New(pool, master)
	t.Cleanup(a.Close)
	t.Cleanup(b.Close)
	return a, b
}

func TestRacingInstancesGetOneKey(t *testing.T) {
	a, b := twoInstances(t)
	var keys [16]seal.Key
	var errs [len(keys)]error
	var racers sync.WaitGroup
	for i := range keys {
		racers.Go(func() { keys[i], errs[i] = []*Ring{a, b}[i%2].Ensure(t.Context(), "ada") })
	}
	racers.Wait()
	for i, key := range keys {
		expect.Error(t, errs[i], nil)
		if key != keys[0] {
			t.Fatal("one owner got two keys")
		}
	}
}

func TestAnErasedKeyNeverComesBack(t *testing.T) {
	ring, _ := twoInstances(t)
	_, err := ring.Ensure(t.Context(), "ada")
	expect.Error(t, err, nil)
	expect.Error(t, pg.Transact(t.Context(), ring.pool, time.Minute, func(tx *pg.Tx) error {
		QueueErase(tx, "ada", time.Now())
		return nil
	}), nil)
	ring.Forget("ada")
	_, err = ring.Key(t.Context(), "ada")
	expect.Error(t, err, ErrErased)
	_, err = ring.Ensure(t.Context(), "ada")
	expect.Error(t, err, ErrErased)
}

func TestAMovedKeyIsDamagedAndItsOwnersIsLost(t *testing.T) {
	a, b := twoInstances(t)
	_, err := a.Ensure(t.Context(), "ada")
	expect.Error(t, err, nil)
	_, err = a.pool.Exec(t.Context(), `UPDATE data_keys SET owner = 'eve'`)
	expect.Error(t, err, nil)
	_, err = b.Key(t.Context(), "eve")
	expect.Error(t, err, seal.ErrBroken)
	_, err = b.Key(t.Context(), "ada")
	expect.Error(t, err, ErrLost)
}
