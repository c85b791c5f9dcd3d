package chaos

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// The pool is far smaller than the instances' together, so each of their connections keeps meeting other backends.
const pgbouncerSettings = `
[databases]
rollbook = host=%s port=%s user=rollbook

[pgbouncer]
unix_socket_dir = %s
listen_port = 5432
auth_type = any
pool_mode = transaction
default_pool_size = 10
server_round_robin = 1
server_login_retry = 1
log_connections = 0
log_disconnections = 0
`

// pgBouncerErrors matches what its log says of a crash, and of what leads to one: a cancel request, or
// a notification in a shared session.
var pgBouncerErrors = regexp.MustCompile(`(?m)^.*( FATAL @|cancel request|packet 'A').*$`)

// startPgBouncer returns the directory of its socket. It opens no port.
func (s *deployment) startPgBouncer(program string) (socketDir string) {
	dir := rig.Dir(s.t)
	settings := filepath.Join(dir, "pgbouncer.ini")
	host, port := s.postgresAddress()
	expect.NoError(s.t, os.WriteFile(settings, fmt.Appendf(nil, pgbouncerSettings, host, port, dir), 0o644))
	cmd := exec.Command(program, settings)
	var log strings.Builder
	cmd.Stderr = &log
	if os.Geteuid() == 0 { // It refuses to run as root.
		info, err := os.Stat(s.socketDir())
		expect.NoError(s.t, err)
		owner := info.Sys().(*syscall.Stat_t)
		expect.NoError(s.t, os.Chown(dir, int(owner.Uid), int(owner.Gid)))
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
	}
	expect.NoError(s.t, cmd.Start())
	s.t.Cleanup(func() {
		_ = cmd.Process.Kill() // fails only if it has exited
		_ = cmd.Wait()
		if lines := pgBouncerErrors.FindAllString(log.String(), 5); lines != nil {
			s.t.Errorf("PgBouncer logged:\n%s", strings.Join(lines, "\n"))
		}
		if s.t.Failed() {
			s.t.Logf("PgBouncer's log ends:\n%s", log.String()[max(0, log.Len()-2000):])
		}
	})
	rig.Eventually(s.t, "PgBouncer listens", func() bool {
		_, err := os.Stat(filepath.Join(dir, socketName))
		return err == nil
	})
	return dir
}

// pairBehindPgBouncer starts two instances on a new PostgreSQL, which they reach through PgBouncer.
func (s *deployment) pairBehindPgBouncer() *deployment {
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			s.t.Skip("pgbouncer is not installed")
		}
	}
	s.startPostgres()
	s.database().Exec(`ALTER ROLE CURRENT_USER SET client_connection_check_interval = '1s'`)
	return s.pairAt(s.startPgBouncer(program), rig.Postgres)
}

func TestBehindPgBouncerInTransactionMode(t *testing.T) {
	t.Parallel()
	s := newDeployment(t).pairBehindPgBouncer()
	l := s.startLoad()
	faults := []fault{kill, rebuild, cutDatabase}
	if long {
		faults = append(faults, crash, stallDatabase, failover)
	}
	l.injectFaults(duration/4, faults...)
	l.finish()

	standIn := esdbtest.Start(t, esdbtest.Options{})
	args := []string{"log", "copy", "--to", "eventstoredb", "--eventstore-url", standIn.URL()}
	refusal := rig.Run(t, s.masterKey(), append(args, s.nodes[0].Flags...)...).Refusal()
	if !strings.Contains(refusal, "pooler") {
		t.Errorf("log copy said %q, want it to refuse a pooler", refusal)
	}
}
