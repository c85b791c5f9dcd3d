package projections

import (
	"context"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/readmodel/views"
)

// activityOfAppended shows the day that the fixture appends on, which is long before the golden log's.
const activityOfAppended = `SELECT concat_ws(' ', day, events, created, deleted) FROM rollbook_activity.days WHERE day < '2020-01-01'`

func TestAnInstallationThatLacksActivityServesWhileItIsBuilt(t *testing.T) {
	f := newFixture(t)
	f.append("gone", user.Created{Email: "gone@example.com"})
	f.append("gone", user.Deleted{})
	f.append("gone", user.Erased{})
	f.projectAll()
	equal(t, []string{"2001-09-09 3 1 1"}, f.sql(activityOfAppended))
	f.sql(`DROP SCHEMA rollbook_activity CASCADE`)
	f.sql(`DELETE FROM checkpoints WHERE projection = 'activity'`)

	// No replay can note its start until this ends.
	holder, err := f.Pool.Begin(t.Context())
	expect.NoError(t, err)
	defer holder.Rollback(context.Background())
	_, err = holder.Exec(t.Context(), `LOCK TABLE replays IN SHARE MODE`)
	expect.NoError(t, err)

	p, _ := f.run()
	expect.NoError(t, p.Readable())
	f.append("during", user.Created{Email: "during@example.com"})
	f.await(p)
	equal(t, []string{"ada", "during"}, f.sql(userIDs))
	equal(t, views.ProjectionRebuilding, f.status(p, activity.name).State)

	expect.NoError(t, holder.Rollback(t.Context()))
	f.eventually(func() bool { return f.status(p, activity.name).State == views.ProjectionLive })
	f.append("after", user.Created{Email: "after@example.com"})
	f.await(p)
	equal(t, []string{"2001-09-09 5 3 1"}, f.sql(activityOfAppended))
}
