package localpg

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

const (
	anyVersion    = 0
	oldestVersion = 15
)

// packageDirs are where packages put the server's programs, off the PATH.
var packageDirs = []string{
	"/usr/lib/postgresql/*/bin",         // Debian, Ubuntu
	"/usr/pgsql-*/bin",                  // Red Hat
	"/usr/libexec/postgresql*",          // Alpine
	"/opt/homebrew/opt/postgresql*/bin", // Homebrew
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
	"/usr/local/pgsql/bin", // built from source
}

// source says where PostgreSQL's programs may come from.
type source struct {
	dirs     []string // searched in order
	cacheDir string   // holds downloads
	mirror   string   // replaces the publisher's address, if set
}

func systemSource(ctx context.Context) source {
	var dirs []string
	if path, err := exec.LookPath("postgres"); err == nil {
		dirs = append(dirs, filepath.Dir(resolve(path)))
	}
	if out, err := exec.CommandContext(ctx, "pg_config", "--bindir").Output(); err == nil {
		dirs = append(dirs, strings.TrimSpace(string(out)))
	}
	for _, pattern := range packageDirs {
		matches, _ := filepath.Glob(pattern) // fails only on a malformed pattern
		slices.Reverse(matches)              // newest first
		dirs = append(dirs, matches...)
	}
	return source{dirs: dirs, cacheDir: systemCacheDir(), mirror: os.Getenv(mirrorVariable)}
}

// find gives the directory of programs of the wanted major version that the account can run.
func (s source) find(ctx context.Context, want int, as account, log *slog.Logger) (string, error) {
	for _, dir := range s.dirs {
		major, err := probe(ctx, dir, as)
		if err == nil && major >= oldestVersion && (want == anyVersion || want == major) {
			return dir, nil
		}
	}
	if err := ctx.Err(); err != nil {
		return "", err
	}
	return s.download(ctx, want, as, log)
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// probe runs the server in dir to learn its major version. A package of clients alone fails it.
func probe(ctx context.Context, dir string, as account) (int, error) {
	if _, err := os.Stat(filepath.Join(dir, "initdb")); err != nil {
		return 0, err
	}
	cmd := exec.CommandContext(ctx, filepath.Join(dir, "postgres"), "--version")
	cmd.Dir = "/"
	cmd.Env = environment()
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: as.credential()}
	out, err := cmd.CombinedOutput()
	match := versionPattern.FindSubmatch(out)
	if match != nil {
		return strconv.Atoi(string(match[1]))
	}
	if len(out) == 0 && err != nil {
		return 0, err
	}
	return 0, fmt.Errorf("postgres --version says %q", strings.TrimSpace(string(out)))
}
