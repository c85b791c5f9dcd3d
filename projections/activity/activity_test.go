package activity_test

import (
	"context"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/readmodel/views"
)

// activityOfAppended shows the day that the fixture appends on, which is long before the golden log's.
const activityOfAppended = `SELECT concat_ws(' ', day, events, created, deleted) FROM rollbook_activity.days WHERE day < '2020-01-01'`

func TestAnInstallationThatLacksActivityServesWhileItIsBuilt(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("gone", user.Created{Email: "gone@example.com"})
	f.Append("gone", user.Deleted{})
	f.Append("gone", user.Erased{})
	f.ProjectAll()
	projectiontest.Equal(t, []string{"2001-09-09 3 1 1"}, f.SQL(activityOfAppended))
	f.SQL(`DROP SCHEMA rollbook_activity CASCADE`)
	f.SQL(`DELETE FROM checkpoints WHERE projection = 'activity'`)

	// No replay can note its start until this ends.
	holder, err := f.Pool.Begin(t.Context())
	expect.NoError(t, err)
	defer holder.Rollback(context.Background())
	_, err = holder.Exec(t.Context(), `LOCK TABLE replays IN SHARE MODE`)
	expect.NoError(t, err)

	p, _ := f.Run()
	expect.NoError(t, p.Readable())
	f.Append("during", user.Created{Email: "during@example.com"})
	f.AwaitWrites(p)
	projectiontest.Equal(t, []string{"ada", "during"}, f.UserIDs())
	projectiontest.Equal(t, views.ProjectionRebuilding, f.Status(p, "activity").State)

	expect.NoError(t, holder.Rollback(t.Context()))
	f.Eventually(func() bool { return f.Status(p, "activity").State == views.ProjectionLive })
	f.Append("after", user.Created{Email: "after@example.com"})
	f.Await(p)
	projectiontest.Equal(t, []string{"2001-09-09 5 3 1"}, f.SQL(activityOfAppended))
}
