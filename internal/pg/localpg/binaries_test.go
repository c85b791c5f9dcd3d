package localpg

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// fakePrograms fills dir with scripts that only tell a version.
func fakePrograms(t *testing.T, dir, version string, mode os.FileMode, names ...string) string {
	t.Helper()
	expect.NoError(t, os.MkdirAll(dir, mode))
	for _, name := range names {
		script := fmt.Sprintf("#!/bin/sh\necho '%s (PostgreSQL) %s'\n", name, version)
		expect.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(script), mode))
	}
	return dir
}

// mirrored is a source with nothing installed, whose mirror is on loopback and reports each path asked for.
func mirrored(t *testing.T, status int) (source, <-chan string) {
	t.Helper()
	asked := make(chan string, 16)
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- r.URL.Path
		http.Error(w, "not what was pinned", status)
	}))
	t.Cleanup(mirror.Close)
	return source{cacheDir: filepath.Join(publicDir(t), "cache"), mirror: mirror.URL}, asked
}

func find(t *testing.T, from source, major int) (string, error) {
	t.Helper()
	as, err := chooseAccount("", unprivilegedUsers)
	expect.NoError(t, err)
	return from.find(t.Context(), major, as, slog.New(slog.DiscardHandler))
}

// The tests that write scripts are not parallel: a fork elsewhere would keep one open, and so from running.
func TestInstalledProgramsAreChosenByVersion(t *testing.T) {
	root := publicDir(t)
	install := func(version string, names ...string) string {
		return fakePrograms(t, filepath.Join(root, version), version, 0o755, names...)
	}
	from, asked := mirrored(t, http.StatusNotFound)
	from.dirs = []string{
		filepath.Join(root, "missing"),
		install("17.2", "psql"),
		install("14.9", "postgres", "initdb"),
		install("16.4 (Debian 16.4-1)", "postgres", "initdb"),
		install("18beta1", "postgres", "initdb"),
	}
	for major, want := range map[int]string{anyVersion: from.dirs[3], 16: from.dirs[3], 18: from.dirs[4]} {
		if got, err := find(t, from, major); err != nil || got != want {
			t.Errorf("for version %d: got %q and error %v, want %q", major, got, err, want)
		}
	}
	if len(asked) > 0 {
		t.Errorf("it downloaded %s", <-asked)
	}
}

func TestDataThatCannotBeOpenedIsKept(t *testing.T) {
	t.Parallel()
	for _, test := range []struct{ file, text, want string }{
		{"PG_VERSION", "99\n", "needs PostgreSQL 99"},
		{"PG_VERSION", "16\n", "needs PostgreSQL 16"},
		{"PG_VERSION", "", "no valid PG_VERSION"},
		{"pg_control", "all that is left", "no valid PG_VERSION"},
	} {
		dir := t.TempDir()
		file := filepath.Join(dir, dataName, test.file)
		expect.NoError(t, os.Mkdir(filepath.Dir(file), 0o700))
		expect.NoError(t, os.WriteFile(file, []byte(test.text), 0o600))
		from, _ := mirrored(t, http.StatusNotFound)
		s, err := start(t.Context(), Config{Dir: dir}, from)
		wantRefusal(t, s, err, test.want)
		if text, err := os.ReadFile(file); err != nil || string(text) != test.text {
			t.Errorf("%s now holds %q (%v)", test.file, text, err)
		}
	}
}

func TestDownloadThatIsNotThePinnedOneIsRefused(t *testing.T) {
	t.Parallel()
	for status, want := range map[int]string{http.StatusOK: "SHA-256 mismatch", http.StatusNotFound: "HTTP 404"} {
		from, asked := mirrored(t, status)
		s, err := start(t.Context(), Config{Dir: t.TempDir()}, from)
		wantRefusal(t, s, err, want, "install the PostgreSQL server")
		if got := path.Dir(<-asked); got != "/"+string(pinned[anyVersion]) {
			t.Errorf("it asked for %s, want the pinned version", got)
		}
	}
}

// No stand-in can match a pinned checksum, so this test begins where a download ends: in the cache.
func TestDownloadedProgramsAreUsedWithoutTheNetwork(t *testing.T) {
	from, asked := mirrored(t, http.StatusNotFound)
	if _, err := find(t, from, 16); err == nil {
		t.Fatal("it found programs in an empty cache")
	}
	asset := path.Base(<-asked)
	name, checksum := strings.TrimSuffix(asset, ".tar.gz"), pinnedChecksum(t, asset)
	entry := filepath.Join(from.cacheDir, name+"-"+checksum[:16])
	want := fakePrograms(t, filepath.Join(entry, name, "bin"), "16.15", 0o700, "postgres", "initdb")
	expect.NoError(t, os.WriteFile(filepath.Join(entry, ".complete"), []byte(checksum), 0o600))

	if got, err := find(t, from, 16); err != nil || got != want || len(asked) > 0 {
		t.Errorf("got %q and error %v after %d downloads, want %q after none", got, err, len(asked), want)
	}
}

func pinnedChecksum(t *testing.T, asset string) string {
	t.Helper()
	dir, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/fergusstrange/embedded-postgres/v2").Output()
	expect.NoError(t, err)
	text, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(dir)), "internal/binaries/manifest.json"))
	expect.NoError(t, err)
	var manifest map[string]struct{ SHA256 string }
	expect.NoError(t, json.Unmarshal(text, &manifest))
	return manifest[asset].SHA256
}
