package chaos

import (
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// A log that was ordered by transaction ids, or an index that was built concurrently, would wait for it.
func TestBesideALongUnrelatedTransaction(t *testing.T) {
	onlyLong(t)
	t.Parallel()
	s := newDeployment(t).pair(rig.Postgres)
	other := s.database()
	other.Exec(`CREATE TABLE unrelated (n int)`)
	other.Exec(`BEGIN ISOLATION LEVEL REPEATABLE READ`)
	other.Exec(`INSERT INTO unrelated VALUES (1)`)
	l := s.startLoad()
	l.injectFaults(duration/4, kill, rebuild, cutDatabase)
	l.finish()
	if open := other.Column(`SELECT count(pg_current_xact_id_if_assigned())::text`)[0]; open != "1" {
		t.Error("the transaction did not last")
	}
}

func TestADumpTakenUnderLoadRestores(t *testing.T) {
	onlyLong(t)
	t.Parallel()
	s := newDeployment(t)
	server, dump := s.startPostgres(), filepath.Join(t.TempDir(), "rollbook.dump")
	l := s.pairAt(s.socketDir(), rig.Postgres).startLoad()
	l.injectFaults(shortDuration/4, cutClients)
	l.bursting.Store(true)
	begun := l.now()
	s.runTool("pg_dump", "-d", server.URL(), "--format", "custom", "--exclude-schema", "rollbook_*", "-f", dump)
	l.burst()
	l.stop()

	// Another cluster has other transaction ids.
	for _, n := range s.nodes {
		n.kill()
	}
	s.runTool("pg_restore", "--no-owner", "--single-transaction", "-d", s.startPostgres().URL(), dump)
	for _, n := range s.nodes {
		n.database.Target("unix", filepath.Join(s.socketDir(), socketName))
		n.start()
	}
	l.fail(l.audit(history.AsOf(l.recorded(), begun)))
}

// smallDisk returns a filesystem of the test's own.
func smallDisk(t *testing.T) string {
	dir := rig.Dir(t)
	output, err := exec.CommandContext(t.Context(), "mount", "-t", "tmpfs", "-o", "size=160m,mode=711",
		"tmpfs", dir).CombinedOutput()
	if err != nil {
		t.Skipf("mounting a tmpfs is not permitted here (%v): %s", err, strings.TrimSpace(string(output)))
	}
	t.Cleanup(func() { expect.NoError(t, exec.Command("umount", dir).Run()) })
	return dir
}

// fill takes all the room on a small disk until requests are refused. With a new segment of the WAL
// due, PostgreSQL cannot go on at all; otherwise only statements fail.
func fill(name, disk string, newSegment bool) fault {
	return fault{name, func(l *load, _ *node, _ *rand.Rand) bool {
		db := l.database()
		defer db.Close()
		ballast, err := os.Create(filepath.Join(disk, "ballast"))
		expect.NoError(l.t, err)
		defer func() { expect.NoError(l.t, errors.Join(ballast.Close(), os.Remove(ballast.Name()))) }()
		for block := make([]byte, 1<<20); err == nil; {
			_, err = ballast.Write(block)
		}
		goal := l.unavailable.Load() + 100
		if newSegment {
			db.Try(`SELECT pg_switch_wal()`)
		}
		l.bursting.Store(true)
		rig.Eventually(l.t, "requests are refused", func() bool { return l.unavailable.Load() >= goal })
		return errors.Is(err, syscall.ENOSPC)
	}}
}

func TestOutOfSpace(t *testing.T) {
	onlyLong(t)
	t.Parallel()
	disk := smallDisk(t)
	l := newDeployment(t).private(disk).startLoad()
	l.injectFaults(0, fill("fill the disk", disk, false), fill("fill the disk under the WAL", disk, true))
	l.finish()
}
