package pgtest

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

func TestMain(m *testing.M) { os.Exit(Main(m)) }

func TestPoolsAreMigratedAndApart(t *testing.T) {
	for i := range 4 {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			t.Parallel()
			// This fails if the migrations have not run, or if another test has the same database.
			if _, err := NewPool(t).Exec(t.Context(), `CREATE TABLE mine AS TABLE migrations`); err != nil {
				t.Fatal(err)
			}
		})
	}
}

func TestNewDatabaseIsEmpty(t *testing.T) {
	conn, err := pgx.Connect(t.Context(), NewDatabase(t))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())
	var tables int
	if err := conn.QueryRow(t.Context(), `SELECT count(*) FROM pg_stat_user_tables`).Scan(&tables); err != nil || tables != 0 {
		t.Fatalf("got %d tables and error %v, want neither", tables, err)
	}
}

func TestPanicLeavesNothingBehind(t *testing.T) {
	const reportVariable = "PGTEST_PANIC_REPORT"
	if report := os.Getenv(reportVariable); report != "" {
		NewDatabase(t)
		args := serverFor(t).cleanup.Args
		if err := os.WriteFile(report, []byte(args[len(args)-1]), 0o600); err != nil {
			t.Fatal(err)
		}
		go panic("on purpose") // on another goroutine, so that no clean-up runs
		select {}
	}

	report := filepath.Join(t.TempDir(), "dir")
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), reportVariable+"="+report)
	if out, _ := child.CombinedOutput(); !strings.Contains(string(out), "panic: on purpose") {
		t.Fatalf("the child did not panic:\n%s", out)
	}
	dir, err := os.ReadFile(report)
	if err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if _, err := os.Stat(string(dir)); errors.Is(err, fs.ErrNotExist) {
			return
		}
	}
	t.Fatalf("%s is still there", dir)
}
