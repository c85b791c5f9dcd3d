package rig

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/pg"
)

// Database is a look behind the API, into an installation's PostgreSQL.
type Database struct {
	t    testing.TB
	conn *pgx.Conn
}

// Database opens a connection that lasts for the test.
func (s *Installation) Database(t testing.TB) Database {
	t.Helper()
	return Connect(t, s.databaseURL)
}

// Connect is Database for a test that has set up PostgreSQL itself.
func Connect(t testing.TB, url string) Database {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return Database{t: t, conn: conn}
}

// Close hangs up before the test ends.
func (d Database) Close() { _ = d.conn.Close(context.Background()) }

// Try runs a statement that may fail.
func (d Database) Try(sql string) { _, _ = d.conn.Exec(d.t.Context(), sql) }

// Exec runs a statement and returns the number of rows that it touched.
func (d Database) Exec(sql string, args ...any) int64 {
	d.t.Helper()
	tag, err := d.conn.Exec(d.t.Context(), sql, args...)
	must(d.t, err)
	return tag.RowsAffected()
}

// Column runs a query that gives one column of text.
func (d Database) Column(sql string, args ...any) []string {
	d.t.Helper()
	rows, err := d.conn.Query(d.t.Context(), sql, args...)
	must(d.t, err)
	column, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(d.t, err)
	return column
}

// Dump returns every row of every table as text, in a fixed order, by table. Bytes are in hex.
func (d Database) Dump() map[string][]string { d.t.Helper(); return d.dump("%") }

// ReadModels is the part of Dump that the projections own.
// It leaves out the copies that a rebuild makes and retires, which go a moment after it ends.
func (d Database) ReadModels() map[string][]string {
	d.t.Helper()
	d.AwaitTrailingModels()
	tables := d.dump(projectionSchemas)
	maps.DeleteFunc(tables, func(name string, _ []string) bool {
		return strings.Contains(name, "_shadow.") || strings.Contains(name, "_retired.")
	})
	return tables
}

// AwaitTrailingModels waits until every read model is built, and all are at one position.
// It needs an instance that runs, and a pause in the writes.
func (d Database) AwaitTrailingModels() {
	d.t.Helper()
	const unsettled = `
		SELECT projection FROM replays WHERE running AND purpose = 'rebuild' UNION ALL
		SELECT projection FROM checkpoints
		WHERE position <> (SELECT position FROM checkpoints WHERE projection = 'users')
		   OR to_regnamespace('rollbook_' || projection) IS NULL`
	Eventually(d.t, "the trailing models have caught up", func() bool { return len(d.Column(unsettled)) == 0 })
}

const projectionSchemas = `rollbook\_%`

func (d Database) dump(schemas string) map[string][]string {
	d.t.Helper()
	dump := map[string][]string{}
	for _, table := range d.Column(`
		SELECT format('%I.%I', schemaname, tablename) FROM pg_tables
		WHERE schemaname LIKE $1 AND schemaname NOT IN ('pg_catalog', 'information_schema')`, schemas) {
		rows, _ := d.conn.Query(d.t.Context(), `SELECT whole::text FROM `+table+` whole ORDER BY 1`)
		column, err := pgx.CollectRows(rows, pgx.RowTo[string])
		// The tables of a rebuild or a check may have gone since they were listed.
		if !pg.LacksReadModel(err) {
			must(d.t, err)
			dump[table] = column
		}
	}
	if len(dump) == 0 {
		d.t.Fatalf("no schema like %s has tables", schemas)
	}
	return dump
}

// DropReadModels makes the next start replay the log.
func (d Database) DropReadModels() {
	d.t.Helper()
	schemas := d.Column(`SELECT quote_ident(nspname) FROM pg_namespace WHERE nspname LIKE $1`, projectionSchemas)
	d.Exec(`DROP SCHEMA ` + strings.Join(schemas, ", ") + ` CASCADE`)
}

// BlockProjections takes the projector's lock until release is called.
func (d Database) BlockProjections() (release func()) {
	d.t.Helper()
	const lock = `(x'726f6c6c'::int, 3)`
	d.Exec(`SELECT pg_advisory_lock` + lock)
	return func() { d.Exec(`SELECT pg_advisory_unlock` + lock) }
}

// Killer returns a function that ends every process of a private PostgreSQL as kill -9 does,
// so that none gets to write out what it holds in memory.
func (d Database) Killer(of *Instance) (kill func()) {
	d.t.Helper()
	return d.KillerIn(of.DataDir)
}

// KillerIn is Killer for a PostgreSQL whose files are in a directory of the test's own.
func (d Database) KillerIn(own string) (kill func()) {
	d.t.Helper()
	dir := d.Column(`SHOW data_directory`)[0]
	own, err := filepath.EvalSymlinks(own)
	must(d.t, err)
	if dir, err = filepath.EvalSymlinks(dir); err != nil || !strings.HasPrefix(dir, own+string(filepath.Separator)) {
		d.t.Fatalf("the PostgreSQL in %s does not belong to the test (%v)", dir, err)
	}
	return func() {
		pidFile, err := os.ReadFile(filepath.Join(dir, "postmaster.pid"))
		must(d.t, err)
		postmaster, _, _ := strings.Cut(string(pidFile), "\n")
		for _, text := range append(d.Column(`SELECT pid::text FROM pg_stat_activity`), postmaster) {
			pid, err := strconv.Atoi(text)
			must(d.t, err)
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may just have followed the others
		}
	}
}
