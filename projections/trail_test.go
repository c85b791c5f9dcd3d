package projections_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func inFeed(f projectiontest.Fixture, id string) []string {
	return f.SQL(`SELECT type FROM rollbook_feed.events WHERE user_id = '` + id + `' ORDER BY major`)
}

func TestAQueryOfATrailingModelSeesWhatAnotherInstanceAcknowledged(t *testing.T) {
	f := projectiontest.New(t)
	a, _ := f.Run()
	b, _ := f.Run()
	f.Await(a)
	f.Await(b)
	for i := range 20 {
		id := fmt.Sprint("user", i)
		expect.NoError(t, a.Await(t.Context(), f.Append(id, user.Created{}).Position))
		expect.NoError(t, b.AwaitModel(t.Context(), "feed"))
		projectiontest.Equal(t, []string{"user.created"}, inFeed(f, id))
	}
}

func TestTrailingModelsCatchUpUnasked(t *testing.T) {
	f := projectiontest.New(t)
	p, _ := f.Run()
	f.Await(p)
	f.Append("grace", user.Created{})
	f.Eventually(func() bool { return len(inFeed(f, "grace")) == 1 })
}

func TestAStuckTrailingModelRefusesItsQueriesAndNoWrite(t *testing.T) {
	t.Parallel()
	f := projectiontest.New(t)
	p, _ := f.Run()
	f.Await(p)
	f.SQL(`ALTER TABLE rollbook_feed.events ADD CHECK (user_id <> 'bad')`)
	bad := f.Append("bad", user.Created{})
	f.Append("later", user.Created{})
	f.AwaitWrites(p)

	err := p.AwaitModel(t.Context(), "feed")
	if domain.CodeOf(err) != domain.CodeUnavailable || !strings.Contains(err.Error(), "feed, which is stuck") {
		t.Errorf("got %v, want a refusal that names the feed", err)
	}
	expect.NoError(t, p.Ready())
	got := f.Status(p, "feed")
	projectiontest.Equal(t, []any{views.ProjectionFailed, bad.ID.String(), 2},
		[]any{got.State, got.Failure.Event.ID, *got.Lag})
	projectiontest.Equal(t, views.ProjectionLive, f.Status(p, "users").State)

	// A check compares the model where it stands, and a rebuild mends it.
	expect.NoError(t, p.Check(t.Context(), "feed"))
	f.AwaitReplays()
	projectiontest.Equal(t, &views.CheckReport{Position: got.Position, Differences: []views.RowDifference{}},
		f.Status(p, "feed").Check.Report)
	expect.NoError(t, p.Rebuild(t.Context(), "feed"))
	f.Await(p)
	projectiontest.Equal(t, []string{"user.created"}, inFeed(f, "bad"))
}

func TestAnUpgradeServesBeforeTheTrailingModelsAreBuilt(t *testing.T) {
	f := projectiontest.New(t)
	f.ProjectAll()
	want := f.Rows(projectiontest.EveryModel)
	f.SQL(`UPDATE checkpoints SET version = version - 1 WHERE projection IN ('users', 'feed')`)
	// No job can create the feed's shadow until this ends.
	holder, err := f.Pool.Begin(t.Context())
	expect.NoError(t, err)
	defer holder.Rollback(context.Background())
	_, err = holder.Exec(t.Context(), `CREATE SCHEMA rollbook_feed_shadow`)
	expect.NoError(t, err)

	p, _ := f.Run()
	f.AwaitWrites(p)
	expect.NoError(t, p.Ready())
	projectiontest.Equal(t, views.ProjectionRebuilding, f.Status(p, "feed").State)

	expect.NoError(t, holder.Rollback(t.Context()))
	f.Await(p)
	f.AwaitReplays()
	projectiontest.Equal(t, want, f.Rows(projectiontest.EveryModel))
}
