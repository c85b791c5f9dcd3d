package postgres

import (
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

const listeners = ` FROM pg_stat_activity WHERE datname = current_database() AND state = 'idle' AND query LIKE 'LISTEN %'`

func TestALongTransactionDoesNotHoldUpFollowers(t *testing.T) {
	pool := pgtest.NewPool(t)
	long, err := pool.Begin(t.Context())
	expect.NoError(t, err)
	defer func() { expect.NoError(t, long.Rollback(t.Context())) }()
	_, err = long.Exec(t.Context(), `CREATE TABLE unrelated AS TABLE events`)
	expect.NoError(t, err)

	next := follow(t, open(t, pool))
	mustAppend(t, open(t, pool), newAppend("x", 0))
	expect.Equal(t, next(1), []string{"x"})
}

func TestFollowingWorksWithoutNotifications(t *testing.T) {
	pool := pgtest.NewPool(t)
	deaf, other := open(t, pool), open(t, pool)
	deaf.stop()
	deaf.background.Wait()
	next := follow(t, deaf)
	for version := range int64(2) {
		mustAppend(t, other, newAppend("theirs", version))
		expect.Equal(t, next(1), []string{"theirs"})
	}

	// What the instance remembers of its own appends must not hide one that came between them.
	mustAppend(t, deaf, newAppend("ours", 0))
	mustAppend(t, other, newAppend("theirs", 2))
	mustAppend(t, deaf, newAppend("ours", 1))
	expect.Equal(t, next(3), []string{"ours", "theirs", "ours"})
}

func TestInstancesHearOfEachOtherEvenAfterALostConnection(t *testing.T) {
	pool := pgtest.NewPool(t)
	a, b := open(t, pool), open(t, pool)
	for version := range int64(2) {
		expect.Eventually(t, "both to listen", func() bool { return count(t, pool, `SELECT count(*)`+listeners) == 2 })
		mustAppend(t, a, newAppend("x", version))
		expect.Eventually(t, "the notification", func() bool {
			_, behind, _ := b.tail.since(version)
			return behind
		})
		expect.Equal(t, count(t, pool, `SELECT count(pg_terminate_backend(pid, 10000))`+listeners), 2)
	}
}
