package chaos

import (
	"os"
	"strconv"
	"syscall"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// crashPostgres kills all its processes, and reports whether another postmaster came up.
func (l *load) crashPostgres(meanwhile func()) bool {
	const started = `SELECT pg_postmaster_start_time()::text`
	db := l.database()
	before, killAll := db.Column(started)[0], db.KillerIn(l.postgres)
	writer := l.stopWALWriter(db)
	l.t.Cleanup(func() { _ = writer.Signal(syscall.SIGCONT) }) // for a test that fails before the kill
	l.burst()
	killAll()
	meanwhile()
	l.awaitPostgres()
	db = l.database()
	defer db.Close()
	return db.Column(started)[0] != before
}

// stopWALWriter keeps in memory the commits that do not wait for the disk. It would write out all
// but the last page at once, and a crash would seldom lose one.
func (l *load) stopWALWriter(db rig.Database) *os.Process {
	const ofWriter = ` FROM pg_stat_activity WHERE backend_type = 'walwriter'`
	pid, err := strconv.Atoi(db.Column(`SELECT pid::text` + ofWriter)[0])
	expect.NoError(l.t, err)
	writer, err := os.FindProcess(pid)
	expect.NoError(l.t, err)
	rig.Eventually(l.t, "the WAL writer is stopped while it holds no lock", func() bool {
		expect.NoError(l.t, writer.Signal(syscall.SIGSTOP))
		if db.Column(`SELECT coalesce(wait_event, '')` + ofWriter)[0] == "WalWriterMain" {
			return true
		}
		expect.NoError(l.t, writer.Signal(syscall.SIGCONT))
		return false
	})
	return writer
}

func (l *load) awaitPostgres() {
	l.t.Helper()
	rig.Eventually(l.t, "PostgreSQL is back", func() bool {
		conn, err := pgconn.Connect(l.ctx, localpg.URL(l.postgres))
		return err == nil && conn.Close(l.ctx) == nil
	})
}
