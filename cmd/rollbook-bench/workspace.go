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

	"github.com/rollbook/rollbook/internal/pg/localpg"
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

// install links the given binary into the workspace or, without one, builds it there.
func (w workspace) install(ctx context.Context, binary string) error {
	// A link that an earlier run left must go, or the build would overwrite its target.
	if err := os.Remove(w.binary()); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	if binary != "" {
		return os.Symlink(binary, w.binary())
	}
	log.Print("building the server")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", w.binary(), serverPackage).CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, output)
	}
	return nil
}

func (w workspace) binary() string      { return filepath.Join(string(w), "rollbook") }
func (w workspace) logPath() string     { return filepath.Join(string(w), "server.log") }
func (w workspace) data() string        { return filepath.Join(string(w), "data") }
func (w workspace) credentials() string { return filepath.Join(w.data(), "credentials.json") }
func (w workspace) masterKey() string   { return filepath.Join(w.data(), "master.key") }
func (w workspace) databaseURL() string { return localpg.URL(filepath.Join(w.data(), "postgres")) }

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
