package pg_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

const pgbouncerSettings = `
[databases]
* = host=%s port=%d user=%s

[pgbouncer]
unix_socket_dir = %s
listen_port = 5432
auth_type = any
%s
`

// startPgBouncer returns the URL of a new database behind it.
func startPgBouncer(t *testing.T, settings string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			t.Skip("pgbouncer is not installed")
		}
	}
	server, err := pgconn.ParseConfig(pgtest.Proxy(t, pgtest.NewDatabase(t)))
	expect.NoError(t, err)
	dir, err := os.MkdirTemp("", "pgbouncer") // The test's own directory has too long a name for a socket.
	expect.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	file := filepath.Join(dir, "pgbouncer.ini")
	text := fmt.Appendf(nil, pgbouncerSettings, server.Host, server.Port, server.User, dir, settings)
	expect.NoError(t, os.WriteFile(file, text, 0o644))

	cmd := exec.CommandContext(t.Context(), program, file)
	if os.Geteuid() == 0 { // It refuses to run as root.
		const nobody = 65534
		expect.NoError(t, os.Chown(dir, nobody, nobody))
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	expect.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // It is killed when the test ends.
	url := fmt.Sprintf("postgres:///%s?host=%s&port=5432&user=%s", server.Database, dir, server.User)
	expect.Eventually(t, "PgBouncer answers", func() bool {
		conn, err := pgx.Connect(t.Context(), url)
		return err == nil && conn.Close(t.Context()) == nil
	})
	return url
}

func TestPgBouncerGivesNoSessionInAnyMode(t *testing.T) {
	for name, settings := range map[string]string{
		"transaction":              "pool_mode = transaction",
		"transaction, one backend": "pool_mode = transaction\ndefault_pool_size = 1",
		"transaction, round robin": "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 3",
		"transaction, no reuse":    "pool_mode = transaction\nserver_lifetime = 0",
		"session":                  "pool_mode = session",
	} {
		t.Run(name, func(t *testing.T) {
			_, err := pg.TakeSession(t.Context(), connect(t, startPgBouncer(t, settings), 1))
			expect.Error(t, err, pg.ErrPooled)
		})
	}
}
