package rebuild_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections/users"
)

// sampled lists the columns and index expressions of the read models that ANALYZE samples or has sampled,
// bar secret_hash.
func sampled(f projectiontest.Fixture) []string {
	f.SQL(`ANALYZE`)
	return f.SQL(`
		SELECT format('%s.%s.%s', schemaname, tablename, attname) FROM pg_stats
		WHERE schemaname ~ '^rollbook_' AND attname <> 'secret_hash'
		UNION
		SELECT format('%s.%s', c.oid::regclass, a.attname) FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
		WHERE c.relnamespace::regnamespace::text ~ '^rollbook_' AND c.relkind = 'r'
		  AND a.attnum > 0 AND NOT a.attisdropped AND a.attstattarget IS DISTINCT FROM 0 AND a.attname <> 'secret_hash'`)
}

func TestNoShadowOrRebuiltModelIsSampled(t *testing.T) {
	f := projectiontest.New(t)
	pad(f, "padding")
	f.Append("held", user.Created{})
	f.ProjectAll()
	held := gates(&f, "held")["held"]
	p, _ := f.Run()
	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	<-held.reached
	projectiontest.Equal(t, []string{}, sampled(f))
	close(held.opened)
	f.AwaitReplays()
	f.Await(p)
	projectiontest.Equal(t, []string{}, sampled(f))
}

func TestTheMigrationRemovesEarlierSamples(t *testing.T) {
	f := projectiontest.New(t)
	for _, id := range []string{"a", "b", "c"} {
		f.Append(id, user.Created{Email: user.Email(id + "@example.com")})
	}
	f.ProjectAll()
	// The migration also meets the indexes on expressions that older models had.
	f.SQL(`DROP INDEX rollbook_users.users_by_email`)
	f.SQL(`CREATE INDEX users_by_email ON rollbook_users.users (hashtextextended(tenant, 0), email_key, id)`)
	const layout = `
		SELECT format('%s %s %s %s', attrelid::regclass, attname, attcollation, attstorage)
		FROM pg_attribute WHERE attnum > 0 AND attrelid::regclass::text ~ '^(rollbook_|files|claims)' ORDER BY 1`
	rows, columns := f.Rows(users.Projection.Schema()), f.SQL(layout)
	f.SQL(`INSERT INTO files VALUES ('owner', 'a', 'first'), ('owner', 'b', 'second')`)
	for _, allow := range f.SQL(`
		SELECT format('ALTER TABLE %s ALTER %I SET STATISTICS 100', attrelid::regclass, attname)
		FROM pg_attribute JOIN pg_class c ON c.oid = attrelid WHERE attstattarget = 0 AND attnum > 0 AND NOT attisdropped AND relkind = 'r'`) {
		f.SQL(allow)
	}
	f.SQL(`ALTER INDEX rollbook_users.users_by_email ALTER 1 SET STATISTICS 100`)
	f.SQL(`ANALYZE`)
	const secrets = `SELECT attname::text FROM pg_stats WHERE attname IN ('document', 'hashtextextended', 'sealed', 'wrapped')
		AND tablename IN ('users', 'users_by_email', 'files', 'data_keys') ORDER BY 1`
	projectiontest.Equal(t, []string{"document", "hashtextextended", "sealed", "wrapped"}, f.SQL(secrets))

	migration, err := os.ReadFile("../../internal/pg/migrations/00008_no_personal_statistics.sql")
	expect.NoError(t, err)
	f.SQL(string(migration))
	// The migration leaves the feed alone, which holds no personal data, and the apps, which never had samples.
	leftAlone := func(column string) bool {
		return strings.HasPrefix(column, "rollbook_feed.") || strings.HasPrefix(column, "rollbook_apps.")
	}
	projectiontest.Equal(t, []string{}, slices.DeleteFunc(sampled(f), leftAlone))
	projectiontest.Equal(t, []string{}, f.SQL(secrets))
	projectiontest.Equal(t, rows, f.Rows(users.Projection.Schema()))
	projectiontest.Equal(t, columns, f.SQL(layout))
}
