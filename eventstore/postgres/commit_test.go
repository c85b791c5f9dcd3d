package postgres

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// stallCommits makes each commit of the stream "slow" wait, with its rows written, until resume is called.
func stallCommits(t *testing.T, pool *pgxpool.Pool) (resume func()) {
	t.Helper()
	_, err := pool.Exec(t.Context(), `
		CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS
			'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
		CREATE CONSTRAINT TRIGGER stall AFTER INSERT ON events INITIALLY DEFERRED
			FOR EACH ROW WHEN (NEW.stream = 'slow') EXECUTE FUNCTION stall()`)
	expect.NoError(t, err)
	tx, err := pool.Begin(t.Context())
	expect.NoError(t, err)
	resume = func() { _ = tx.Rollback(t.Context()) } // A failure closes the connection, which does as well.
	t.Cleanup(resume)
	_, err = tx.Exec(t.Context(), `SELECT pg_advisory_xact_lock(1)`)
	expect.NoError(t, err)
	return resume
}

const stalledBackends = ` FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`

func awaitStalled(t *testing.T, pool *pgxpool.Pool, n int) {
	t.Helper()
	expect.Eventually(t, "writers to stall", func() bool { return count(t, pool, `SELECT count(*)`+stalledBackends) == n })
}

func TestWaitingAppendsShareATransaction(t *testing.T) {
	const appends = 100
	pool := pgtest.NewPool(t)
	s, resume := open(t, pool), stallCommits(t, pool)
	waiting := []<-chan error{startAppend(t, s, newAppend("slow", 0))}
	for i := range appends {
		waiting = append(waiting, startAppend(t, s, newAppend(strconv.Itoa(i), 0)))
	}
	awaitStalled(t, pool, 1)
	resume()
	for _, done := range waiting {
		expect.NoError(t, <-done)
	}
	if n := count(t, pool, `SELECT count(DISTINCT xmin::text) FROM events`); n > appends/4 {
		t.Errorf("%d appends took %d transactions", appends, n)
	}
}

func TestAGroupIsJudgedInOrder(t *testing.T) {
	pool := pgtest.NewPool(t)
	s := open(t, pool)
	earlier := newAppend("old", 0, "v")
	mustAppend(t, s, earlier)
	release := func(stream string, expected int64, value string) eventstore.Append {
		a := newAppend(stream, expected)
		a.Release = []string{value}
		return a
	}
	first := newAppend("x", 0, "w")

	var group []queued
	var want []outcome
	for _, step := range []struct {
		append eventstore.Append
		want   outcome
	}{
		{first, outcome{position: toPosition(2)}},
		{newAppend("x", 0), outcome{err: eventstore.ErrWrongVersion}},
		{newAppend("y", 0, "w"), outcome{err: eventstore.ErrClaimed}},
		{newAppend("y", 0, "v"), outcome{err: eventstore.ErrClaimed}},
		{release("old", 1, "v"), outcome{position: toPosition(3)}},
		{newAppend("y", 0, "v"), outcome{position: toPosition(4)}},
		{release("x", 1, "w"), outcome{position: toPosition(5)}},
		{first, outcome{position: toPosition(2)}},
		{earlier, outcome{position: toPosition(1)}},
	} {
		group, want = append(group, queued{append: step.append}), append(want, step.want)
	}
	got, err := s.commit(t.Context(), group)
	expect.NoError(t, err)
	for i := range want {
		if got[i].position != want[i].position || !errors.Is(got[i].err, want[i].err) {
			t.Errorf("append %d: got %v, want %v", i, got[i], want[i])
		}
	}
	var claims []string
	expect.NoError(t, pool.QueryRow(t.Context(), `SELECT array_agg(value || ' by ' || stream) FROM claims`).Scan(&claims))
	expect.Equal(t, claims, []string{"v by y"})
}

// Its caller may since have repeated it on another instance, been refused for a claim, and said so.
func TestAnAppendThatIsGivenUpBeforeItsTurnIsNotStored(t *testing.T) {
	pool := pgtest.NewPool(t)
	a, b, resume := open(t, pool), open(t, pool), stallCommits(t, pool)
	slow := startAppend(t, a, newAppend("slow", 0))
	awaitStalled(t, pool, 1)
	ctx, giveUp := context.WithCancel(t.Context())
	late := make(chan error, 1)
	go func() {
		_, err := b.Append(ctx, newAppend("late", 0, "v"))
		late <- err
	}()
	awaitStalled(t, pool, 2)
	giveUp()
	wantUnavailable(t, <-late)

	resume()
	expect.NoError(t, <-slow)
	expect.Equal(t, mustAppend(t, b, newAppend("next", 0, "v")), 2)
}

// With a sequence, the quick append would take position 2 and commit, and followers would never see 1.
func TestNoAppendOvertakesASlowCommit(t *testing.T) {
	pool := pgtest.NewPool(t)
	a, b, resume := open(t, pool), open(t, pool), stallCommits(t, pool)
	next := follow(t, b)
	slow := startAppend(t, a, newAppend("slow", 0))
	awaitStalled(t, pool, 1)
	quick := startAppend(t, b, newAppend("quick", 0))
	awaitStalled(t, pool, 2)
	expect.Equal(t, count(t, pool, `SELECT count(*) FROM events`), 0)

	resume()
	expect.NoError(t, <-slow)
	expect.NoError(t, <-quick)
	expect.Equal(t, next(2), []string{"slow", "quick"})
}

func TestAnAppendThatStartsFirstAndCommitsLastIsFollowed(t *testing.T) {
	pool := pgtest.NewPool(t)
	a, b := open(t, pool), open(t, pool)
	next := follow(t, b)
	onlyConn, err := a.writerPool.Acquire(t.Context())
	expect.NoError(t, err)
	defer onlyConn.Release()
	first := startAppend(t, a, newAppend("started first", 0))
	mustAppend(t, b, newAppend("started last", 0))
	expect.Equal(t, next(1), []string{"started last"})

	onlyConn.Release()
	expect.NoError(t, <-first)
	expect.Equal(t, next(1), []string{"started first"})
}

func TestAGroupThatCannotCommitLeavesNoTrace(t *testing.T) {
	pool := pgtest.NewPool(t)
	s := open(t, pool)
	next := follow(t, s)
	_, err := pool.Exec(t.Context(), `ALTER TABLE claims ADD CHECK (value <> 'refused')`)
	expect.NoError(t, err)
	if _, err := s.Append(t.Context(), newAppend("lost", 0, "refused")); err == nil {
		t.Fatal("the append succeeded")
	}
	for i := range int64(2) {
		expect.Equal(t, mustAppend(t, s, newAppend(fmt.Sprint(i), 0)), i+1)
	}
	expect.Equal(t, next(2), []string{"0", "1"})
}

func TestADataKeyIsStoredWithItsAppendOrNotAtAll(t *testing.T) {
	pool := pgtest.NewPool(t)
	s := open(t, pool)
	mustAppend(t, s, newAppend("holder", 0, "held"))
	_, err := pool.Exec(t.Context(), `
		INSERT INTO data_keys (owner, wrapped, erased_at) VALUES ('keyed', 'old', NULL), ('erased', NULL, now())`)
	expect.NoError(t, err)
	var reported []string
	withKey := func(key string, a eventstore.Append) eventstore.Append {
		a.DataKey = []byte(key)
		a.KeyStored = func() { reported = append(reported, fmt.Sprint(key, ", with followers at ", s.tail.latest())) }
		return a
	}
	winner := withKey("first", newAppend("new", 0))
	steps := []struct {
		append eventstore.Append
		want   error
	}{
		{withKey("refused", newAppend("new", 0, "held")), eventstore.ErrClaimed},
		{winner, nil},
		{withKey("rival", newAppend("new", 0)), eventstore.ErrWrongVersion},
		{winner, nil},
		{withKey("second", newAppend("new", 1)), eventstore.ErrKeyExists},
		{withKey("other", newAppend("keyed", 0)), eventstore.ErrKeyExists},
		{withKey("revived", newAppend("erased", 0)), eventstore.ErrKeyExists},
	}

	var group []queued
	for _, step := range steps {
		group = append(group, queued{append: step.append})
	}
	outcomes, err := s.commit(t.Context(), group)
	expect.NoError(t, err)
	for i, step := range steps {
		expect.Error(t, outcomes[i].err, step.want)
	}
	// A later transaction finds in the tables what the group found in memory.
	for _, step := range steps[1:] {
		_, err := s.Append(t.Context(), step.append)
		expect.Error(t, err, step.want)
	}

	var keys []string
	expect.NoError(t, pool.QueryRow(t.Context(), `
		SELECT array_agg(owner || '=' || coalesce(encode(wrapped, 'escape'), '') ORDER BY owner) FROM data_keys`).Scan(&keys))
	expect.Equal(t, keys, []string{"erased=", "keyed=old", "new=first"})
	expect.Equal(t, reported, []string{"first, with followers at 1"})
	expect.Equal(t, count(t, pool, `SELECT count(*) FROM events JOIN data_keys k ON owner = stream AND k.xmin = events.xmin`), 1)
	expect.Equal(t, count(t, pool, `SELECT count(*) FROM events`), 2)
}
