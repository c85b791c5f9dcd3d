package chaos

import (
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// These have ext4 stop at once, without writing out its journal or its dirty pages. They are from linux/ext4.h.
const (
	ext4Shutdown   = 0x8004587d
	ext4NoLogFlush = 2
)

// disk is an ext4 filesystem in a file of the test's own.
type disk struct {
	t          *testing.T
	image, dir string
}

func newDisk(t *testing.T) disk {
	d := disk{t: t, image: filepath.Join(t.TempDir(), "disk.img"), dir: rig.Dir(t)}
	if output, err := exec.CommandContext(t.Context(), "mkfs.ext4", "-q", d.image, "1G").CombinedOutput(); err != nil {
		t.Skipf("cannot make an ext4 filesystem here (%v): %s", err, output)
	}
	if output, err := d.mount(); err != nil {
		t.Skipf("mounting a loop device is not permitted here (%v): %s", err, output)
	}
	t.Cleanup(d.unmount)
	return d
}

func (d disk) mount() ([]byte, error) {
	return exec.CommandContext(d.t.Context(), "mount", "-o", "loop", d.image, d.dir).CombinedOutput()
}

func (d disk) unmount() {
	rig.Eventually(d.t, "no process uses the disk", func() bool { return unix.Unmount(d.dir, 0) == nil })
}

// powerCut loses all that was not synced, and then every process.
// It has taken effect if an unsynced file of its own is lost.
func powerCut(d disk) fault {
	return fault{"cut the power", func(l *load, n *node, _ *rand.Rand) bool {
		root, err := os.Open(d.dir)
		expect.NoError(l.t, err)
		l.bursting.Store(true)
		witness := filepath.Join(d.dir, "witness")
		expect.NoError(l.t, os.WriteFile(witness, []byte("unsynced"), 0o600))
		expect.NoError(l.t,
			errors.Join(unix.IoctlSetPointerInt(int(root.Fd()), ext4Shutdown, ext4NoLogFlush), root.Close()))
		n.kill() // Its PostgreSQL ends with it, and can write nothing more.
		d.unmount()
		_, err = d.mount()
		expect.NoError(l.t, err)
		left, _ := os.ReadFile(witness)
		expect.NoError(l.t, os.RemoveAll(witness))
		n.start()
		return len(left) == 0
	}}
}

func TestPowerCuts(t *testing.T) {
	onlyLong(t)
	t.Parallel()
	d := newDisk(t)
	l := newDeployment(t).private(d.dir).startLoad()
	l.injectFaults(duration/4, powerCut(d), rebuild)
	l.finish()
}
