package localpg

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestNewServerIsDurableAndPrivate(t *testing.T) {
	t.Setenv("PGPORT", "1") // meant for some other server
	t.Setenv("PGDATA", "/nonexistent")
	dir := t.TempDir()
	s := mustStart(t, Config{Dir: dir})
	for name, want := range map[string]string{
		"fsync": "on", "synchronous_commit": "on", "full_page_writes": "on", "data_checksums": "on",
		"listen_addresses": "", "server_encoding": "UTF8", "shared_buffers": "512MB", "jit": "off",
	} {
		wantValue(t, s.URL(), "SHOW "+name, want)
	}
	wantValue(t, s.URL(), `SELECT datcollate FROM pg_database WHERE datname = current_database()`, "C")
	for _, path := range []string{s.cluster.home.socketDir(), s.cluster.home.socket(), filepath.Join(dir, dataName)} {
		wantMode(t, path, 0o700)
	}

	writeNote(t, s.URL())
	expect.NoError(t, s.Stop())
	if _, err := query(s.URL(), `SELECT 1`); err == nil {
		t.Fatal("it still answers after Stop")
	}
	wantNote(t, mustStart(t, Config{Dir: dir}).URL())
}

func wantMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	info, err := os.Stat(path)
	expect.NoError(t, err)
	if got := info.Mode().Perm(); got != want {
		t.Errorf("%s has mode %v, want %v", path, got, want)
	}
}

func TestAwkwardPaths(t *testing.T) {
	t.Chdir(publicDir(t))
	for name, dir := range map[string]string{
		"relative":    "./data/../data/postgres",
		"punctuation": `my "data" & 100% +é's $HOME/pg`,
		"comma":       "one,two",
		"long":        strings.Repeat("long", 40),
	} {
		t.Run(name, func(t *testing.T) {
			before := URL(dir)
			s := startIn(t, dir)
			if s.URL() != before || s.URL() != URL(dir) {
				t.Errorf("the server's URL is %s, but URL gave %s and then %s", s.URL(), before, URL(dir))
			}
			writeNote(t, s.URL())
			out, err := exec.Command(filepath.Join(s.BinDir(), "psql"), "-XAtc", "TABLE note", s.URL()).CombinedOutput()
			if err != nil || string(out) != "kept\n" {
				t.Errorf("psql: %v: %s", err, out)
			}
			expect.NoError(t, s.Stop())
			if _, err := os.Stat(s.cluster.home.socketDir()); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("the socket's directory is left: %v", err)
			}
		})
	}
}

func TestPlantedSocketDirectoryIsRefused(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), strings.Repeat("long", 40))
	planted := newHome(dir).socketDir()
	expect.NoError(t, os.Symlink(t.TempDir(), planted))
	t.Cleanup(func() { _ = os.Remove(planted) })

	s, err := Start(t.Context(), Config{Dir: dir, Settings: quick})
	wantRefusal(t, s, err, planted, "something else is there")
	if _, err := os.Lstat(planted); err != nil {
		t.Errorf("it removed what was not its own: %v", err)
	}
}

func TestSecondStartIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := startIn(t, dir)
	link := filepath.Join(t.TempDir(), "link")
	expect.NoError(t, os.Symlink(dir, link))
	for _, spelling := range []string{dir, link} {
		s, err := Start(t.Context(), Config{Dir: spelling})
		wantRefusal(t, s, err, "already running", resolve(dir))
	}
	wantValue(t, first.URL(), `SELECT 1`, "1")
}

func TestFailedStartSaysWhyAndFreesTheDirectory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Start(cancelled, Config{Dir: dir}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
	s, err := Start(t.Context(), Config{Dir: dir, Settings: map[string]string{"fsync": "off", "work_mem": "plenty"}})
	wantRefusal(t, s, err, "did not start", "work_mem", "plenty")
	startIn(t, dir)
}

func TestServerOutlivesTheContextOfItsStart(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	s, err := Start(ctx, Config{Dir: t.TempDir(), Settings: quick})
	cancel()
	expect.NoError(t, err)
	defer func() { expect.NoError(t, s.Stop()) }()
	wantValue(t, s.URL(), `SELECT 1 FROM pg_sleep(0.2)`, "1")
}

func TestLogHoldsNoValues(t *testing.T) {
	t.Parallel()
	var logged logBuffer
	log := slog.New(slog.NewTextHandler(&logged, &slog.HandlerOptions{Level: slog.LevelDebug}))
	s := mustStart(t, Config{Dir: t.TempDir(), Log: log, Settings: quick})
	for _, sql := range []string{
		`CREATE TABLE t (email text PRIMARY KEY); INSERT INTO t VALUES ('private'), ('private')`,
		`SELECT 'private'::uuid`,
		`SELECT 'private', pg_terminate_backend(pg_backend_pid()), pg_sleep(10)`,
	} {
		if _, err := query(s.URL(), sql); err == nil {
			t.Fatalf("%s did not fail", sql)
		}
	}
	expect.NoError(t, s.Stop())
	if text := logged.String(); strings.Contains(text, "private") || !strings.Contains(text, "terminating connection") {
		t.Errorf("want the server's messages without the value, got:\n%s", text)
	}
}
