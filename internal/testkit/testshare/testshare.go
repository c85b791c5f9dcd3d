// Package testshare lets the test binaries of one run share files that are costly to make.
package testshare

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// Dir returns the directory that `make test` creates for its run, or "" outside of one.
func Dir() string { return os.Getenv("ROLLBOOK_TEST_SHARE") }

// Once has create make the file or directory at path, unless some process already has.
// It is made under another name, so that one which was cut short is never taken for whole.
func Once(path string, create func(path string) error) error {
	lock, err := os.Create(path + ".lock")
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return err
	}
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	draft := path + ".new"
	if err := os.RemoveAll(draft); err != nil {
		return err
	}
	if err := create(draft); err != nil {
		return err
	}
	return os.Rename(draft, path)
}
