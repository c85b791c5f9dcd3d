package pg_test

import (
	"errors"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestAPinnedPoolWritesNothingToAnotherDatabase(t *testing.T) {
	ctx, other, pin := t.Context(), pgtest.NewPool(t), pg.NewPin()
	pool, err := pg.Connect(ctx, other.Config().ConnString(), 1, pin.CheckTransactions)
	expect.NoError(t, err)
	defer pool.Close()
	expect.NoError(t, pin.Set(ctx, pool))
	claim := func(value string) error { // in one round trip
		return pg.Transact(ctx, pool, time.Minute, func(tx *pg.Tx) error {
			tx.Queue(`INSERT INTO claims VALUES ($1, 'stream')`, value)
			return nil
		})
	}
	expect.NoError(t, claim("before"))
	expect.NoError(t, pin.Err())

	_, err = other.Exec(ctx, `DROP TABLE events; CREATE TABLE events ()`)
	expect.NoError(t, err)
	for _, on := range []string{"the old connection", "a new connection"} {
		if err := claim("after"); !errors.Is(err, pg.ErrReplaced) || !pg.IsUnavailable(err) {
			t.Errorf("on %s: got %v, want %v", on, err, pg.ErrReplaced)
		}
		pool.Reset()
	}
	var claims int
	expect.NoError(t, other.QueryRow(ctx, `SELECT count(*) FROM claims`).Scan(&claims))
	if claims != 1 || pin.Err() == nil {
		t.Errorf("got %d claims and the pin's error %v, want 1 and an error", claims, pin.Err())
	}
}
