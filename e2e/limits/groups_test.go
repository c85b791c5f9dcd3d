package limits

import (
	"testing"

	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestATenantsGroupsAreLimited(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, team := kit.NewTenant(t, site), kit.Object("name", "Team")
	first, db := tn.NewTeam(team), site.Database(t)
	// Copies of its row stand for all the other teams but one.
	db.Exec(`INSERT INTO rollbook_groups.groups
		SELECT tenant, id || n, kind, organization_id, details, created_at, updated_at
		FROM rollbook_groups.groups, generate_series(3, $1::int) n`, group.MaxPerTenant)

	keyed := tn.With(kit.IdempotencyKey, "last")
	last := keyed.Post("/teams", team).Want(201)
	db.Exec(`UPDATE idempotency_keys SET reply = NULL`)
	kit.SameReply(t, last, keyed.Post("/teams", team))
	tn.Post("/teams", team).Want(409).Says("at most 10000 teams")
	tn.Bearer(tn.Secret).Post("/scim/v2/"+tn.ID+"/Groups", kit.Object("displayName", "Team")).Want(409)

	tn.NewTrainingGroup()
	kit.NewTenant(t, site).NewTeam(team)
	tn.Delete("/teams/"+first, "").Want(200)
	tn.NewTeam(team)
}
