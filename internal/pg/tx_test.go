package pg_test

import (
	"errors"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestTransactCommitsAllOrNothing(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 1)
	execute(t, pool, `CREATE TABLE numbers (n int PRIMARY KEY)`)
	transact := func(then func(*pg.Tx) error) error {
		return pg.Transact(t.Context(), pool, time.Minute, func(tx *pg.Tx) error {
			tx.Queue(`INSERT INTO numbers VALUES (1)`)
			return errors.Join(tx.Flush(t.Context()), then(tx))
		})
	}
	for name, fail := range map[string]func(*pg.Tx) error{
		"an error of its own": func(*pg.Tx) error { return errors.New("changed my mind") },
		"a statement that fails at the commit": func(tx *pg.Tx) error { //nolint:unparam // The table sets the signature.
			tx.Queue(`INSERT INTO numbers VALUES (1)`)
			return nil
		},
		"a failure that it ignores": func(tx *pg.Tx) error { //nolint:unparam // The table sets the signature.
			tx.Queue(`INSERT INTO numbers VALUES (1)`)
			_ = tx.Flush(t.Context())
			return nil
		},
	} {
		if err := transact(fail); err == nil || value[int](t, pool, `SELECT count(*) FROM numbers`) != 0 {
			t.Errorf("after %s, got %v or a row", name, err)
		}
	}
	expect.NoError(t, transact(func(tx *pg.Tx) error {
		tx.Queue(`INSERT INTO numbers VALUES (2)`)
		return nil
	}))
	if sum := value[int](t, pool, `SELECT sum(n) FROM numbers`); sum != 3 {
		t.Errorf("the sum is %d, want 3", sum)
	}
}

func TestCommitsAreSynchronousWhateverTheDefault(t *testing.T) {
	url := pgtest.NewDatabase(t)
	for preset, want := range map[string]string{"off": "on", "remote_apply": "remote_apply"} {
		pool := connect(t, url+"&synchronous_commit="+preset, 1)
		var inside string
		expect.NoError(t, pg.Transact(t.Context(), pool, time.Minute, func(tx *pg.Tx) error {
			tx.QueueRows(`SHOW synchronous_commit`, nil, []any{&inside}, func() error { return nil })
			return nil
		}))
		if after := value[string](t, pool, `SHOW synchronous_commit`); inside != want || after != preset {
			t.Errorf("with the default %s, it is %s in the transaction and %s after", preset, inside, after)
		}
	}
}

func TestALockIsWaitedForUpToTheLimit(t *testing.T) {
	pool := connect(t, pgtest.NewDatabase(t), 2)
	holding := func(lock pg.Lock, limit time.Duration, work func()) error {
		return pg.Transact(t.Context(), pool, limit, func(tx *pg.Tx) error {
			tx.Lock(lock)
			err := tx.Flush(t.Context())
			if err == nil {
				work()
			}
			return err
		})
	}
	expect.NoError(t, holding(pg.LockLog, time.Minute, func() {
		expect.NoError(t, holding(pg.LockProjections, time.Minute, func() {}))
		if err := holding(pg.LockLog, 50*time.Millisecond, func() {}); !pg.IsUnavailable(err) {
			t.Errorf("a second holder got %v", err)
		}
	}))

	// A holder that stalls past its own limit loses the lock, and its transaction.
	stalled := holding(pg.LockLog, 500*time.Millisecond, func() {
		expect.NoError(t, holding(pg.LockLog, time.Minute, func() {}))
	})
	if !pg.IsUnavailable(stalled) {
		t.Errorf("the stalled holder got %v", stalled)
	}
}
