package kit

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// Audit runs `rollbook audit` with a secret of the tenant, and neither the admin key nor a data directory.
func (tn Tenant) Audit(args ...string) rig.Command {
	env := []string{"ROLLBOOK_URL=" + tn.Site.Instance(0).URL(), "ROLLBOOK_CLIENT_SECRET=" + tn.Secret, "ROLLBOOK_DATA=" + tn.T.TempDir()}
	return rig.Run(tn.T, env, append([]string{"audit", "--client", tn.ID}, args...)...)
}

// TempFile puts a text in a file, and returns its path.
func TempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// CommandLine runs subcommands against an installation, as its operator.
func CommandLine(t *testing.T, site *rig.Installation) func(args ...string) rig.Command {
	env := []string{"ROLLBOOK_URL=" + site.Instance(0).URL(), "ROLLBOOK_ADMIN_KEY=" + site.Credentials.AdminKey}
	return func(args ...string) rig.Command { return rig.Run(t, env, args...) }
}
