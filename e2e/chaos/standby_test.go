package chaos

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/rollbook/rollbook/e2e/internal/proxy"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// standby is a PostgreSQL that streams the WAL of a deployment's.
type standby struct {
	dir    string
	server *localpg.Server
	// replication carries the WAL.
	replication *proxy.Proxy
}

// runTool runs one of PostgreSQL's client programs.
func (s *deployment) runTool(program string, args ...string) {
	s.t.Helper()
	path, err := exec.LookPath(filepath.Join(s.server.BinDir(), program))
	if err != nil {
		s.t.Skipf("%s is not installed", program)
	}
	if output, err := exec.CommandContext(s.t.Context(), path, args...).CombinedOutput(); err != nil {
		s.t.Fatalf("%s: %v\n%s", program, err, output)
	}
}

// baseBackup copies the running PostgreSQL, and returns the directory in which the copy can start.
func (s *deployment) baseBackup(url string, args ...string) (dir string) {
	s.t.Helper()
	dir = rig.Dir(s.t)
	s.runTool("pg_basebackup",
		append(args, "-d", url, "-D", filepath.Join(dir, "data"), "--checkpoint=fast", "--no-sync")...)
	return dir
}

// startStandby returns once the standby streams.
func (s *deployment) startStandby() standby {
	s.t.Helper()
	replication := proxy.Start(s.t)
	replication.Target("unix", filepath.Join(s.socketDir(), socketName))
	dir := s.baseBackup("postgres://rollbook@"+replication.Address()+"/rollbook?sslmode=disable", "--write-recovery-conf")
	b := standby{dir: dir, server: s.startPostgresIn(dir), replication: replication}
	s.awaitStandby(`state = 'streaming'`)
	return b
}

// requireStandby makes the standby synchronous.
func (s *deployment) requireStandby() {
	s.t.Helper()
	db := s.database()
	defer db.Close()
	db.Exec(`ALTER SYSTEM SET synchronous_standby_names = '*'`)
	db.Exec(`SELECT pg_reload_conf()`)
	s.awaitStandby(`sync_state = 'sync'`)
	// Commits wait for the standby only once the checkpointer has read the new setting.
	db.Exec(`CHECKPOINT`)
	s.awaitReplication()
}

// awaitReplication waits until the standby has all that was committed before the call.
func (s *deployment) awaitReplication() {
	s.t.Helper()
	db := s.database()
	defer db.Close()
	s.awaitStandby(`flush_lsn >= '` + db.Column(`SELECT pg_current_wal_lsn()::text`)[0] + `'`)
}

func (s *deployment) awaitStandby(condition string) {
	s.t.Helper()
	db := s.database()
	defer db.Close()
	rig.Eventually(s.t, "the standby has "+condition, func() bool {
		return len(db.Column(`SELECT '' FROM pg_stat_replication WHERE application_name = 'walreceiver' AND `+condition)) > 0
	})
}

// failOver cuts the primary off without warning, and promotes the standby in its place.
func (s *deployment) failOver(b standby) {
	s.t.Helper()
	b.replication.Target("", "")
	b.replication.Cut()
	s.cutOffPostgres()
	db := rig.Connect(s.t, b.server.URL())
	defer db.Close()
	db.Exec(`SELECT pg_promote()`)
	s.switchTo(b.dir, b.server)
}

// cutOffPostgres ends the connections to PostgreSQL, and then PostgreSQL itself.
func (s *deployment) cutOffPostgres() {
	s.t.Helper()
	for _, p := range s.toPostgres {
		p.Target("", "")
		p.Cut()
	}
	expect.NoError(s.t, s.server.Stop())
	expect.NoError(s.t, os.RemoveAll(filepath.Join(s.postgres, "data")))
}

// switchTo puts another PostgreSQL at the address that the instances know.
func (s *deployment) switchTo(dir string, server *localpg.Server) {
	s.postgres, s.server = dir, server
	for _, p := range s.toPostgres {
		p.Target("unix", filepath.Join(s.socketDir(), socketName))
	}
}

// postgresAddress returns a new way to the deployment's PostgreSQL, which follows a failover.
func (s *deployment) postgresAddress() (host, port string) {
	p := proxy.Start(s.t)
	p.Target("unix", filepath.Join(s.socketDir(), socketName))
	s.toPostgres = append(s.toPostgres, p)
	host, port, err := net.SplitHostPort(p.Address())
	expect.NoError(s.t, err)
	return host, port
}
