package kit

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// ProjectionsAPI is below the admin API.
const ProjectionsAPI = "/projections"

// AwaitNoShadow waits until no rebuild runs, and its temporary schemas are gone.
func AwaitNoShadow(t *testing.T, db rig.Database) {
	t.Helper()
	rig.Eventually(t, "the shadows are gone", func() bool {
		return len(db.Column(`SELECT nspname::text FROM pg_namespace WHERE nspname ~ '_(shadow|retired)$' UNION SELECT projection FROM replays WHERE running`)) == 0
	})
}

// Replay restarts an installation with no read models.
func Replay(t *testing.T, site *rig.Installation) {
	t.Helper()
	for _, instance := range site.Instances {
		instance.Stop()
	}
	site.Database(t).DropReadModels()
	for _, instance := range site.Instances {
		instance.Start()
	}
}
