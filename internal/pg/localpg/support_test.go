package localpg

import (
	"bytes"
	"context"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// quick spares the disk in tests that are not about it.
var quick = map[string]string{"fsync": "off", "shared_buffers": "16MB"}

func mustStart(t *testing.T, config Config) *Server {
	t.Helper()
	s, err := Start(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { expect.NoError(t, s.Stop()) })
	return s
}

func startIn(t *testing.T, dir string) *Server {
	t.Helper()
	return mustStart(t, Config{Dir: dir, Settings: quick})
}

// wantRefusal checks that a start failed with one line that has all of words.
func wantRefusal(t *testing.T, s *Server, err error, words ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("it started (and stopped with %v)", s.Stop())
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %q, want one line with %q", err, word)
		}
	}
}

// query runs statements on a new connection, and returns the last one's first value.
func query(url, sql string) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)
	results, err := conn.PgConn().Exec(ctx, sql).ReadAll()
	if err != nil || len(results[len(results)-1].Rows) == 0 {
		return "", err
	}
	return string(results[len(results)-1].Rows[0][0]), nil
}

func wantValue(t *testing.T, url, sql, want string) {
	t.Helper()
	if got, err := query(url, sql); err != nil || got != want {
		t.Fatalf("%s: got %q and error %v, want %q", sql, got, err, want)
	}
}

func writeNote(t *testing.T, url string) {
	t.Helper()
	wantValue(t, url, `CREATE TABLE note AS SELECT 'kept' AS text`, "")
}

func wantNote(t *testing.T, url string) {
	t.Helper()
	wantValue(t, url, `TABLE note`, "kept")
}

func postmasterPID(t *testing.T, dir string) int {
	t.Helper()
	pid, _ := readPIDFile(newHome(dir).path(dataName, "postmaster.pid"))
	if pid <= 0 {
		t.Fatal("no postmaster runs")
	}
	return pid
}

// publicDir is a temporary directory that every user can enter.
func publicDir(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("/tmp", "localpg-")
	expect.NoError(t, err)
	t.Cleanup(func() { expect.NoError(t, os.RemoveAll(dir)) })
	expect.NoError(t, os.Chmod(dir, 0o755))
	return dir
}

func needRoot(t *testing.T) {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Skip("only root runs PostgreSQL as another user")
	}
}

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
