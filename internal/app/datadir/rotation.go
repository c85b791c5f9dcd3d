package datadir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// NextMasterKeyPath returns the file that holds the new master key until a rotation has finished.
func (d Dir) NextMasterKeyPath() string { return d.MasterKeyPath() + ".new" }

// OldMasterKeyPath returns the file that keeps a master key which was replaced.
func (d Dir) OldMasterKeyPath(id string) string { return d.MasterKeyPath() + ".old-" + id }

// ReadNextMasterKey returns what WriteNextMasterKey stored, or nothing.
func (d Dir) ReadNextMasterKey() (string, error) {
	text, err := readText(d.NextMasterKeyPath())
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	return text, err
}

// WriteNextMasterKey stores the key that is to replace the master key. It overwrites none.
func (d Dir) WriteNextMasterKey(text string) error {
	return writeKey(d.NextMasterKeyPath(), text, os.Link)
}

// RemoveNextMasterKey undoes WriteNextMasterKey.
func (d Dir) RemoveNextMasterKey() error {
	if err := os.Remove(d.NextMasterKeyPath()); err != nil {
		return err
	}
	return syncDir(string(d))
}

// WriteOldMasterKey keeps a replaced key under its id.
func (d Dir) WriteOldMasterKey(id, text string) error {
	return writeKey(d.OldMasterKeyPath(id), text, os.Rename)
}

// ReplaceMasterKey overwrites the master key, which WriteOldMasterKey must have kept.
func (d Dir) ReplaceMasterKey(text string) error { return writeKey(d.MasterKeyPath(), text, os.Rename) }

func writeKey(path, text string, publish func(from, to string) error) error {
	if err := writeLine(path, text, publish); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
