package history

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

func TestAStartResumesFromACheckpointThatReadsOfAllDoNotShow(t *testing.T) {
	rig.OnlyOn(t, rig.ESDB)
	t.Parallel()
	cluster := esdbtest.Start(t, esdbtest.Options{Version: esdbtest.V23})
	site := rig.NewOn(t, cluster.URL(), 1)
	tn, server, db := kit.NewTenant(t, site), site.Instance(0), site.Database(t)
	user := tn.Create("ada@example.com")
	written := cluster.End()
	for range 300 {
		cluster.Elect()
	}
	rig.Eventually(t, "a checkpoint lies among the elections", func() bool {
		return len(db.Column(`SELECT position FROM checkpoints WHERE split_part(position, '-', 1)::bigint > $1`, written)) > 0
	})
	server.Stop()

	server.Start()
	tn = kit.Refreshed(tn)
	tn.Patch(user, `{"email":"grace@example.com"}`).Want(200)
	tn.Finds("/users", "grace@example.com")
}
