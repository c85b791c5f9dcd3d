package ops

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// needPrograms skips a test on a machine that lacks one of them.
func needPrograms(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil {
			t.Skipf("%s is not installed", name)
		}
	}
}

func runProgram(t *testing.T, name string, args ...string) {
	t.Helper()
	if output, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", name, err, output)
	}
}

func TestTheManualsBackupsRestore(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	needPrograms(t, "pg_basebackup", "pg_dump", "pg_restore")
	t.Parallel()
	original := rig.NewInstance(t)
	original.Start()
	site := &rig.Installation{Instances: []*rig.Instance{original}, Credentials: original.Credentials()}
	tn := kit.NewTenant(t, site)
	kit.RandomWrites(tn, 1, 40)
	tn.Create("taken@example.com")
	want, source := tn.Snapshot(), localpg.URL(filepath.Join(original.DataDir, "postgres"))

	fromBase := rig.NewInstance(t)
	runProgram(t, "pg_basebackup", "-d", source, "--checkpoint", "fast", "--no-sync", "-D", filepath.Join(fromBase.DataDir, "postgres", "data"))
	if err := os.WriteFile(filepath.Join(fromBase.DataDir, "master.key"), []byte(original.File("master.key")), 0o600); err != nil {
		t.Fatal(err)
	}

	dump, target := filepath.Join(t.TempDir(), "rollbook.dump"), pgtest.NewDatabase(t)
	runProgram(t, "pg_dump", "-d", source, "--format", "custom", "--exclude-schema", "rollbook_*", "-f", dump)
	runProgram(t, "pg_restore", "--no-owner", "--single-transaction", "-d", target, dump)
	fromDump := rig.NewInstance(t, "--database-url", target)
	fromDump.Env = []string{"ROLLBOOK_MASTER_KEY=" + original.File("master.key")}
	original.Stop()

	for name, restored := range map[string]*rig.Instance{"the base backup": fromBase, "the dump": fromDump} {
		restored.Start()
		site.Instances[0] = restored
		kit.Same(t, name, want, tn.Snapshot())
		tn.OnInstance(0).Post("/users", kit.NewUser("taken@example.com")).Want(409)
		tn.OnInstance(0).Post("/users", kit.NewUser("free@example.com")).Want(200)
	}
}
