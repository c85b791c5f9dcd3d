// Package rig builds the rollbook binary and runs it for tests, on real PostgreSQL.
package rig

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/testkit/pgtest"
	"github.com/rollbook/rollbook/internal/testkit/testshare"
)

// moduleRoot is relative to the tests, each of which is in a folder of e2e.
const moduleRoot = "../.."

// waitTimeout bounds every wait. It is long because only a failing test uses it up.
const waitTimeout = time.Minute

var (
	binary        string
	serverHasRace = testsHaveRace || os.Getenv("ROLLBOOK_TEST_RACE") == "1"
)

// Main builds the binary, unless another package of this run has, and runs the tests. The binary gets the race
// detector if the tests have it, or if ROLLBOOK_TEST_RACE is 1, which spares the tests' own process that cost.
func Main(m *testing.M) int {
	if store := StoreUnderTest(); store != Postgres && store != ESDB {
		fmt.Fprintf(os.Stderr, "ROLLBOOK_TEST_STORE is %q, but must be %s or %s\n", store, Postgres, ESDB)
		return 1
	}
	// The tests mostly wait for other processes, so more of them than cores can run at once.
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	if binary = os.Getenv("ROLLBOOK_TEST_BINARY"); binary != "" {
		return pgtest.Main(m)
	}
	dir, err := os.MkdirTemp("", "rollbook-binary")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer func() { _ = os.RemoveAll(dir) }()

	binary = filepath.Join(cmp.Or(testshare.Dir(), dir), fmt.Sprint("race-", serverHasRace), "rollbook")
	err = testshare.Once(filepath.Dir(binary), func(dir string) error { return build(filepath.Join(dir, "rollbook")) })
	if err != nil {
		fmt.Fprintln(os.Stderr, "building rollbook:", err)
		return 1
	}
	return pgtest.Main(m)
}

func build(to string, flags ...string) error {
	race := fmt.Sprint("-race=", serverHasRace)
	// Without debugging data it links sooner, and stack traces stay whole.
	args := slices.Concat([]string{"build", race, "-ldflags=-w", "-buildvcs=false", "-o", to}, flags, []string{"./cmd/rollbook"})
	cmd := exec.CommandContext(context.Background(), "go", args...)
	cmd.Dir, cmd.Stderr = moduleRoot, os.Stderr
	return cmd.Run()
}

// noteSources lists the module's directories while a test runs. That is how go test learns that
// a cached result depends on the server's code, which these tests do not import.
var noteSources = sync.OnceValue(func() error {
	return filepath.WalkDir(moduleRoot, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != moduleRoot && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	})
})

// Dir returns an empty directory that lasts for the test. Unlike t.TempDir, its path is short
// enough for a Unix socket, and the user that PostgreSQL runs as can enter it.
func Dir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "rollbook")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Chmod(dir, 0o711))
	return dir
}

// Eventually waits until the condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(waitTimeout); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v until %s", waitTimeout, what)
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
