package e2e

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// behindProxy sends an instance to its database through a proxy that invents process ids, and does not pool.
func behindProxy(t *testing.T, server *rig.Instance) {
	t.Helper()
	at := slices.Index(server.Flags, "--database-url") + 1
	server.Flags[at] = pgtest.Proxy(t, server.Flags[at])
}

func TestLogCopyAndRestoreWorkThroughAProxyThatDoesNotPool(t *testing.T) {
	m := newMover(t)
	tn, file := newTenant(t, m.Installation), filepath.Join(t.TempDir(), "backup")
	tn.create("ada@example.com")
	commandLine(t, m.Installation)("backup", file).Output()
	m.server.Stop()
	behindProxy(t, m.server)
	m.database = m.server.Flags
	mentions(t, m.copy("eventstoredb", newLog(esdbtest.URL(t))).Output(), "Copied and verified")

	target := rig.NewEmpty(t, "", m.server.File("master.key"))
	behindProxy(t, target.Instance(0))
	restore(t, target, file).Output()
	target.Instance(0).Start()
	tn.at(t, target).finds("/users", "ada@example.com")
}
