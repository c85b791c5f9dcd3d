package history

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

func stateOf(admin api.Client, name string) string {
	list := admin.Get(kit.ProjectionsAPI).Want(200)
	return list.Column("projections", "state")[slices.Index(list.Column("projections", "name"), name)]
}

func TestReadsShowEveryWriteThroughoutARebuild(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, run := kit.NewTenant(t, site), kit.CommandLine(t, site)
	kit.RandomWrites(tn, 1, 40)

	var stop atomic.Bool
	var writers sync.WaitGroup
	finish := func() {
		stop.Store(true)
		writers.Wait()
	}
	defer finish()
	for w := range 2 {
		user := tn.Create(kit.NewEmail())
		writers.Go(func() {
			for n := w; !stop.Load() && !t.Failed(); n++ {
				name := kit.Unique("name") + "x"
				write := tn.OnInstance(n).Patch(user, `{"displayName":"`+name+`"}`)
				got, found := tn.OnInstance(n+1).Get(user), tn.OnInstance(n+1).Get(kit.Query("search", name))
				if write.Status != 200 || !strings.Contains(string(got.Body), name) || !strings.Contains(string(found.Body), name) {
					t.Errorf("%v\nis not shown by\n%v\nand\n%v", write, got, found)
				}
			}
		})
	}
	kit.Mentions(t, run("projections", "rebuild").Output(), "Rebuilt users", "Rebuilt erasures")
	kit.Mentions(t, run("projections", "check").Output(), "No row differs")
	finish()

	site.Database(t).Exec(`UPDATE rollbook_tenants.tenants SET created_at = now() WHERE id = $1`, tn.ID)
	kit.Mentions(t, run("projections", "check", "users", "tenants").Refusal(), "tenants differs", "1 of its rows")
	kit.Mentions(t, run("projections", "list", "--json").Output(), `"kind": "changed"`, `"id": "`+tn.ID+`"`)
	kit.Mentions(t, run("projections", "rebuild", "users", "nothing").Refusal(), `no projection "nothing"`)
	kit.Admin(t, site).Post(kit.ProjectionsAPI+"/nothing/rebuild", "").Want(404)
}

func TestAnotherInstanceFinishesARebuild(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, db, operator := kit.NewTenant(t, site), site.Database(t), kit.Admin(t, site)
	kit.RandomWrites(tn, 2, 40)
	view, tables := tn.Snapshot(), db.ReadModels()
	site.Instance(1).Stop()
	db.Exec(`DELETE FROM rollbook_users.user_values`)

	// The swap waits for this lock, and the routes for projections do not.
	release := db.BlockProjections()
	operator.Post(kit.ProjectionsAPI+"/users/rebuild", "").Want(202).Has("state", `"rebuilding"`)
	rig.Eventually(t, "the shadow is full", func() bool { return len(db.Column(`SELECT projection FROM replays WHERE progress = 1`)) == 1 })
	kit.Same(t, "the state", "rebuilding", stateOf(operator, "users"))
	site.Instance(0).Kill()
	release()

	site.Instance(1).Start()
	kit.AwaitNoShadow(t, db)
	kit.Same(t, "the tables", tables, db.ReadModels())
	site.Instance(0).Start()
	kit.Same(t, "the API's view", view, kit.Refreshed(tn).Snapshot())
	kit.Same(t, "the state", "live", stateOf(kit.Admin(t, site), "users"))
}

func TestModelsThatAreDroppedUnderRunningInstancesComeBack(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, db, operator := kit.NewTenant(t, site), site.Database(t), kit.Admin(t, site)
	kit.RandomWrites(tn, 3, 40)
	user := tn.Create(kit.NewEmail())
	view, tables := tn.Snapshot(), db.ReadModels()

	release := db.BlockProjections()
	db.DropReadModels()
	for n, instance := range site.Instances {
		tn.OnInstance(n).Get(user).Want(503)
		kit.Same(t, "the state", "rebuilding", stateOf(operator.On(instance), "users"))
		api.New(t, instance).Get("/readyz").Want(503)
	}
	operator.Post(kit.ProjectionsAPI+"/users/cancel", "").Want(409)
	release()

	for n := range site.Instances {
		rig.Eventually(t, "the instance serves", func() bool { return tn.OnInstance(n).Get(user).Status != 503 })
		tn.OnInstance(n).Get(user).Want(200)
	}
	kit.AwaitNoShadow(t, db)
	kit.Same(t, "the API's view", view, tn.Snapshot())
	kit.Same(t, "the tables", tables, db.ReadModels())
	tn.Patch(user, `{"locale":"en"}`).Want(200)
}

func TestARebuildOutlivesAMoveOfTheLog(t *testing.T) {
	m := kit.NewLogMover(t)
	tn, db, url := kit.NewTenant(t, m.Installation), m.Database(t), kit.NewLog(esdbtest.URL(t))
	kit.RandomWrites(tn, 4, 20)
	view, tables := tn.Snapshot(), db.ReadModels()
	release := db.BlockProjections()
	kit.CommandLine(t, m.Installation)("projections", "rebuild", "--detach", "users", "tenants").Output()
	rig.Eventually(t, "a shadow is full", func() bool { return len(db.Column(`SELECT projection FROM replays WHERE progress = 1`)) > 0 })
	m.Server.Kill()
	release()

	m.Copy("eventstoredb", url).Output()
	m.WithLog(url).Start()
	kit.AwaitNoShadow(t, db)
	kit.Same(t, "the replays that did not end in a swap", []string{}, db.Column(`SELECT r::text FROM replays r`))
	kit.Same(t, "the tables", kit.WithoutFeed(tables), kit.WithoutFeed(db.ReadModels()))
	kit.Same(t, "the API's view", view, kit.Refreshed(tn).Snapshot())
}
