package ops

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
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
	m := kit.NewLogMover(t)
	tn, file := kit.NewTenant(t, m.Installation), filepath.Join(t.TempDir(), "backup")
	tn.Create("ada@example.com")
	kit.CommandLine(t, m.Installation)("backup", file).Output()
	m.Server.Stop()
	behindProxy(t, m.Server)
	m.DatabaseFlags = m.Server.Flags
	kit.Mentions(t, m.Copy("eventstoredb", kit.NewLog(esdbtest.URL(t))).Output(), "Copied and verified")

	target := rig.NewEmpty(t, "", m.Server.File("master.key"))
	behindProxy(t, target.Instance(0))
	restore(t, target, file).Output()
	target.Instance(0).Start()
	clientAt(tn, t, target).Finds("/users", "ada@example.com")
}
