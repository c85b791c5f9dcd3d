package pg_test

import (
	"testing"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestSweepRemovesAllThatExpiredAndNothingElse(t *testing.T) {
	pool := pgtest.NewPool(t)
	// Three rows of each table are live, and more have expired than one statement removes.
	execute(t, pool, `
		CREATE VIEW samples AS
		SELECT n::text AS name, now() + (3.5 - n) * interval '1 hour' AS expires_at FROM generate_series(1, 2500) n;
		INSERT INTO rate_counters (name, count, expires_at) SELECT name, 1, expires_at FROM samples;
		INSERT INTO idempotency_keys (key_hash, operation_id, salt, expires_at)
		SELECT name::bytea, gen_random_uuid(), '', expires_at FROM samples`)
	expect.NoError(t, pg.Sweep(t.Context(), pool))
	for _, query := range []string{
		`SELECT string_agg(name, ' ' ORDER BY name) FROM rate_counters`,
		`SELECT string_agg(encode(key_hash, 'escape'), ' ' ORDER BY key_hash) FROM idempotency_keys`,
	} {
		if left := value[string](t, pool, query); left != "1 2 3" {
			t.Errorf("%s gives %.40q, want 1 2 3", query, left)
		}
	}
}

func TestSweepPassesOverARowThatIsBeingRenewed(t *testing.T) {
	pool := pgtest.NewPool(t)
	execute(t, pool, `INSERT INTO rate_counters (name, count, expires_at) VALUES ('busy', 1, '2000-01-01'), ('idle', 1, '2000-01-01')`)
	renewal, err := pool.Begin(t.Context())
	expect.NoError(t, err)
	defer func() { _ = renewal.Rollback(t.Context()) }()
	_, err = renewal.Exec(t.Context(), `
		SET LOCAL idle_in_transaction_session_timeout = '30s';
		UPDATE rate_counters SET expires_at = 'infinity' WHERE name = 'busy'`)
	expect.NoError(t, err)
	expect.NoError(t, pg.Sweep(t.Context(), pool))
	expect.NoError(t, renewal.Commit(t.Context()))
	if left := value[string](t, pool, `SELECT string_agg(name, ' ') FROM rate_counters`); left != "busy" {
		t.Errorf("left %q, want busy", left)
	}
}
