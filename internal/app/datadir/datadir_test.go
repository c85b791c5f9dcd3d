package datadir_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func wantMode(t *testing.T, path string, want fs.FileMode) {
	t.Helper()
	info, err := os.Stat(path)
	expect.NoError(t, err)
	if got := info.Mode().Perm(); got != want {
		t.Errorf("%s has mode %o, want %o", path, got, want)
	}
}

func TestCreateSetsTheModeWhateverTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o077))
	parent := filepath.Join(t.TempDir(), "a")
	dir := datadir.Dir(filepath.Join(parent, "b"))
	expect.NoError(t, dir.Create())
	expect.NoError(t, dir.Create())

	want := fs.FileMode(0o700)
	if os.Geteuid() == 0 {
		want = 0o711
	}
	wantMode(t, parent, want)
	wantMode(t, string(dir), want)
}

func TestMasterKeyIsNeverOverwritten(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	if _, err := dir.ReadMasterKey(); !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("reading a missing key: %v", err)
	}
	expect.NoError(t, dir.WriteMasterKey("first"))
	if err := dir.WriteMasterKey("second"); !errors.Is(err, fs.ErrExist) {
		t.Errorf("writing a second key: %v", err)
	}
	if got, err := dir.ReadMasterKey(); got != "first" {
		t.Errorf("read %q, %v", got, err)
	}
	wantMode(t, dir.MasterKeyPath(), 0o600)
	if entries, _ := os.ReadDir(string(dir)); len(entries) != 1 {
		t.Errorf("the directory holds %v, want the key alone", entries)
	}
}

func TestMasterKeySavedByAnEditor(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	expect.NoError(t, os.WriteFile(dir.MasterKeyPath(), []byte("\uFEFFkey \r\n"), 0o600))
	if got, err := dir.ReadMasterKey(); got != "key" {
		t.Errorf("read %q, %v", got, err)
	}

	// An empty file must not pass for a missing one, which would be replaced.
	expect.NoError(t, os.WriteFile(dir.MasterKeyPath(), []byte("\n"), 0o600))
	if _, err := dir.ReadMasterKey(); err == nil || errors.Is(err, fs.ErrNotExist) {
		t.Errorf("reading an empty key: %v", err)
	}
}

func TestCredentialsAreReplaced(t *testing.T) {
	dir := datadir.Dir(t.TempDir())
	want := datadir.Credentials{ClientID: "default", ClientSecret: "secret", AdminKey: "admin"}
	expect.NoError(t, dir.WriteCredentials(datadir.Credentials{ClientID: "old"}))
	expect.NoError(t, dir.WriteCredentials(want))
	if got, err := dir.ReadCredentials(); got != want {
		t.Errorf("read %+v, %v", got, err)
	}
	wantMode(t, dir.CredentialsPath(), 0o600)
}
