// Package datadir knows the layout of Rollbook's data directory, and reads and
// writes the secrets kept there.
package datadir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// systemDir is one that the database's unprivileged user can reach, which
// root's home is not.
const systemDir Dir = "/var/lib/rollbook"

// Dir is the path of a data directory.
type Dir string

// Default returns the directory that is used when --data is not given.
func Default() Dir {
	if isRoot() {
		return systemDir
	}
	// The XDG specification has relative paths ignored.
	if xdg := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(xdg) {
		return Dir(filepath.Join(xdg, "rollbook"))
	}
	home, err := os.UserHomeDir()
	switch {
	case err != nil:
		return systemDir
	case runtime.GOOS == "darwin":
		return Dir(filepath.Join(home, "Library", "Application Support", "rollbook"))
	}
	return Dir(filepath.Join(home, ".local", "share", "rollbook"))
}

// Create makes the directory and its missing parents, closed to other users.
// Under root they may pass through but not list, since PostgreSQL then runs as
// one of them. A directory that exists keeps its mode.
func (d Dir) Create() error {
	mode := fs.FileMode(0o700)
	if isRoot() {
		mode = 0o711
	}
	if err := makeDirs(filepath.Clean(string(d)), mode); err != nil {
		return fmt.Errorf("cannot create the data directory %s: %w", d, err)
	}
	return nil
}

// Postgres returns the directory of the private PostgreSQL.
func (d Dir) Postgres() string { return filepath.Join(string(d), "postgres") }

// CredentialsPath returns the file that holds the Credentials.
func (d Dir) CredentialsPath() string { return filepath.Join(string(d), "credentials.json") }

// ErasuresPath returns the file that lists what has been erased.
func (d Dir) ErasuresPath() string { return filepath.Join(string(d), "erasures.jsonl") }

// MasterKeyPath returns the file that holds the master key.
func (d Dir) MasterKeyPath() string { return filepath.Join(string(d), "master.key") }

// makeDirs is os.MkdirAll, except that the umask does not narrow the mode and
// that the new entries are durable.
func makeDirs(path string, mode fs.FileMode) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return nil
	case err == nil:
		return fmt.Errorf("%s is not a directory", path)
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}
	parent := filepath.Dir(path)
	if err := makeDirs(parent, mode); err != nil {
		return err
	}
	if err := os.MkdirAll(path, mode); err != nil {
		return err
	}
	if err := os.Chmod(path, mode); err != nil {
		return err
	}
	return syncDir(parent)
}

func isRoot() bool { return os.Geteuid() == 0 }
