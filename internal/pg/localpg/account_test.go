package localpg

import (
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestRootLeavesAClosedParentClosed(t *testing.T) {
	t.Parallel()
	needRoot(t)
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has a way past a closed directory")
	}
	parent := publicDir(t)
	expect.NoError(t, os.Chmod(parent, 0o700))
	s := startIn(t, filepath.Join(parent, "postgres"))
	writeNote(t, s.URL())
	wantMode(t, parent, 0o700)
}

func TestOtherUsersCannotConnect(t *testing.T) {
	t.Parallel()
	needRoot(t)
	s := startIn(t, publicDir(t))
	psqlAs := func(who account) error {
		cmd := exec.Command(filepath.Join(s.BinDir(), "psql"), "-Xc", "SELECT 1", s.URL())
		cmd.Dir = "/"
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: who.credential()}
		return cmd.Run()
	}
	owner := s.cluster.account
	expect.NoError(t, psqlAs(owner))
	if psqlAs(account{uid: 54321, gid: owner.gid}) == nil {
		t.Error("another user got in")
	}
}

func TestRootWithoutAPostgresUser(t *testing.T) {
	t.Parallel()
	needRoot(t)
	nobody, err := user.Lookup("nobody")
	expect.NoError(t, err)
	data := filepath.Join(t.TempDir(), dataName)
	got, err := chooseAccount(data, []string{"no-such-user", "root", "nobody"})
	if err != nil || strconv.Itoa(got.uid) != nobody.Uid {
		t.Errorf("got %+v and error %v, want nobody", got, err)
	}
	if got, err := chooseAccount(data, []string{"no-such-user"}); err == nil {
		t.Errorf("got %+v, want an error", got)
	}

	// The choice sticks, even where there is a postgres user.
	expect.NoError(t, os.Mkdir(data, 0o700))
	expect.NoError(t, got.chown(data))
	if s := startIn(t, filepath.Dir(data)); s.cluster.account != got {
		t.Errorf("it runs as %+v, want %+v", s.cluster.account, got)
	}
}

func TestStartOnACopyThatLostOwnersAndModes(t *testing.T) {
	t.Parallel()
	original, restored := t.TempDir(), t.TempDir()
	s := startIn(t, original)
	writeNote(t, s.URL())
	expect.NoError(t, s.Stop())
	expect.NoError(t, os.CopyFS(restored, os.DirFS(original)))
	wantNote(t, startIn(t, restored).URL())
}
