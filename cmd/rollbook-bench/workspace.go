package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const serverPackage = "github.com/rollbook/rollbook/cmd/rollbook"

// workspace is the directory that holds a run's binary, log and data.
type workspace string

// openWorkspace returns the directory to keep or, without one, a new one that remove deletes.
func openWorkspace(keep string) (dir workspace, remove func() error, err error) {
	// Under root, PostgreSQL runs as another user, who must be able to pass through.
	const mode = 0o711
	if keep != "" {
		return workspace(keep), func() error { return nil }, os.MkdirAll(keep, mode)
	}
	// Not /tmp, which is often in memory, where a commit costs nothing.
	path, err := os.MkdirTemp(cmp.Or(os.Getenv("TMPDIR"), "/var/tmp"), "rollbook-bench-")
	if err != nil {
		return "", nil, err
	}
	remove = func() error { return os.RemoveAll(path) }
	if err := os.Chmod(path, mode); err != nil {
		return "", nil, errors.Join(err, remove())
	}
	return workspace(path), remove, nil
}

// inside returns a workspace that is kept or removed with this one.
func (w workspace) inside(name string) (workspace, error) {
	dir, _, err := openWorkspace(filepath.Join(string(w), name))
	return dir, err
}

// install links the given binary into the workspace or, without one, builds it there.
func (w workspace) install(ctx context.Context, binary string) error {
	if binary == "" {
		return w.build(ctx, ".")
	}
	if err := w.removeBinary(); err != nil {
		return err
	}
	return os.Symlink(binary, w.binary())
}

// installOther installs a binary or, if no file has that name, a build of a git revision.
func (w workspace) installOther(ctx context.Context, fileOrRevision string) (err error) {
	if info, err := os.Stat(fileOrRevision); err == nil && info.Mode().IsRegular() {
		path, err := filepath.Abs(fileOrRevision)
		if err != nil {
			return err
		}
		return w.install(ctx, path)
	}
	source := filepath.Join(string(w), "source")
	if err := runIn(ctx, ".", "git", "worktree", "add", "--detach", "--", source, fileOrRevision); err != nil {
		return fmt.Errorf("%s is no file, and cannot be checked out: %w", fileOrRevision, err)
	}
	defer func() {
		err = errors.Join(err, runIn(context.WithoutCancel(ctx), ".", "git", "worktree", "remove", "--force", source))
	}()
	return w.build(ctx, source)
}

func (w workspace) build(ctx context.Context, source string) error {
	if err := w.removeBinary(); err != nil {
		return err
	}
	log.Printf("building %s", w.binary())
	return runIn(ctx, source, "go", "build", "-o", w.binary(), serverPackage)
}

// removeBinary removes what an earlier run left. A build would overwrite the target of a link.
func (w workspace) removeBinary() error { return os.RemoveAll(w.binary()) }

func runIn(ctx context.Context, dir, program string, args ...string) error {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w\n%s", program, args[0], err, output)
	}
	return nil
}

func (w workspace) binary() string      { return filepath.Join(string(w), "rollbook") }
func (w workspace) logPath() string     { return filepath.Join(string(w), "server.log") }
func (w workspace) data() string        { return filepath.Join(string(w), "data") }
func (w workspace) credentials() string { return filepath.Join(w.data(), "credentials.json") }
func (w workspace) masterKey() string   { return filepath.Join(w.data(), "master.key") }

func (w workspace) privateDatabase() database { return database(filepath.Join(w.data(), "postgres")) }

// logEntry is a line of the server's log. One that is not JSON, such as a panic's, has only its text.
type logEntry struct {
	text  string
	Level string `json:"level"`
	Msg   string `json:"msg"`
	URL   string `json:"url"`
}

func (w workspace) logEntries() iter.Seq[logEntry] {
	return func(yield func(logEntry) bool) {
		file, err := os.Open(w.logPath())
		if err != nil {
			return
		}
		defer func() { _ = file.Close() }()
		for lines := bufio.NewScanner(file); lines.Scan(); {
			entry := logEntry{text: lines.Text()}
			_ = json.Unmarshal(lines.Bytes(), &entry)
			if !yield(entry) {
				return
			}
		}
	}
}

// loggedProblems returns the log's first warnings and errors, if any, since the log is about to be removed.
func (w workspace) loggedProblems() error {
	const maxLines = 20
	var lines []string
	for entry := range w.logEntries() {
		if !strings.EqualFold(entry.Level, "info") {
			lines = append(lines, entry.text)
		}
		if len(lines) == maxLines {
			break
		}
	}
	if len(lines) == 0 {
		return nil
	}
	return fmt.Errorf("the server logged:\n%s", strings.Join(lines, "\n"))
}
