package projections

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/projections/users"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// sampled lists the columns and index expressions of the read models that ANALYZE samples or has sampled,
// bar the feed's and secret_hash.
func (f fixture) sampled() []string {
	f.sql(`ANALYZE`)
	return f.sql(`
		SELECT format('%s.%s.%s', schemaname, tablename, attname) FROM pg_stats
		WHERE schemaname ~ '^rollbook_(?!feed)' AND attname <> 'secret_hash'
		UNION
		SELECT format('%s.%s', c.oid::regclass, a.attname) FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
		WHERE c.relnamespace::regnamespace::text ~ '^rollbook_(?!feed)' AND c.relkind = 'r'
		  AND a.attnum > 0 AND NOT a.attisdropped AND a.attstattarget IS DISTINCT FROM 0 AND a.attname <> 'secret_hash'`)
}

func TestNoShadowOrRebuiltModelIsSampled(t *testing.T) {
	f := newFixture(t)
	f.pad("padding")
	f.append("held", user.Created{})
	f.projectAll()
	held := gates(t, "held")["held"]
	p, _ := f.run()
	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	<-held.reached
	equal(t, []string{}, f.sampled())
	close(held.opened)
	f.settle(p)
	f.await(p)
	equal(t, []string{}, f.sampled())
}

func TestTheMigrationRemovesEarlierSamples(t *testing.T) {
	f := newFixture(t)
	for _, id := range []string{"a", "b", "c"} {
		f.append(id, user.Created{Email: user.Email(id + "@example.com")})
	}
	f.projectAll()
	const layout = `
		SELECT format('%s %s %s %s', attrelid::regclass, attname, attcollation, attstorage)
		FROM pg_attribute WHERE attnum > 0 AND attrelid::regclass::text ~ '^(rollbook_|files|claims)' ORDER BY 1`
	rows, columns := f.rows(users.Projection.Schema()), f.sql(layout)
	f.sql(`INSERT INTO files VALUES ('owner', 'a', 'first'), ('owner', 'b', 'second')`)
	for _, allow := range f.sql(`
		SELECT format('ALTER TABLE %s ALTER %I SET STATISTICS 100', attrelid::regclass, attname)
		FROM pg_attribute JOIN pg_class c ON c.oid = attrelid WHERE attstattarget = 0 AND attnum > 0 AND NOT attisdropped AND relkind = 'r'`) {
		f.sql(allow)
	}
	f.sql(`ALTER INDEX rollbook_users.users_by_email ALTER 1 SET STATISTICS 100`)
	f.sql(`ANALYZE`)
	const secrets = `SELECT attname::text FROM pg_stats WHERE attname IN ('document', 'hashtextextended', 'sealed', 'wrapped')
		AND tablename IN ('users', 'users_by_email', 'files', 'data_keys') ORDER BY 1`
	equal(t, []string{"document", "hashtextextended", "sealed", "wrapped"}, f.sql(secrets))

	migration, err := os.ReadFile("../internal/pg/migrations/00008_no_personal_statistics.sql")
	expect.NoError(t, err)
	f.sql(string(migration))
	equal(t, []string{}, f.sampled())
	equal(t, []string{}, f.sql(secrets))
	equal(t, rows, f.rows(users.Projection.Schema()))
	equal(t, columns, f.sql(layout))
}
