package e2e

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

const projectionsAPI = "/projections"

func stateOf(admin api.Client, name string) string {
	list := admin.Get(projectionsAPI).Want(200)
	return list.Column("projections", "state")[slices.Index(list.Column("projections", "name"), name)]
}

func awaitNoShadow(t *testing.T, db rig.Database) {
	t.Helper()
	rig.Eventually(t, "the shadows are gone", func() bool {
		return len(db.Column(`SELECT nspname::text FROM pg_namespace WHERE nspname ~ '_(shadow|retired)$' UNION SELECT projection FROM replays WHERE running`)) == 0
	})
}

func TestReadsShowEveryWriteThroughoutARebuild(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, run := newTenant(t, site), commandLine(t, site)
	scramble(tn, 1, 40)

	var stop atomic.Bool
	var writers sync.WaitGroup
	finish := func() {
		stop.Store(true)
		writers.Wait()
	}
	defer finish()
	for w := range 2 {
		user := tn.create(newEmail())
		writers.Go(func() {
			for n := w; !stop.Load() && !t.Failed(); n++ {
				name := unique("name") + "x"
				write := tn.on(n).Patch(user, `{"displayName":"`+name+`"}`)
				got, found := tn.on(n+1).Get(user), tn.on(n+1).Get(query("search", name))
				if write.Status != 200 || !strings.Contains(string(got.Body), name) || !strings.Contains(string(found.Body), name) {
					t.Errorf("%v\nis not shown by\n%v\nand\n%v", write, got, found)
				}
			}
		})
	}
	mentions(t, run("projections", "rebuild").Output(), "Rebuilt users", "Rebuilt erasures")
	mentions(t, run("projections", "check").Output(), "No row differs")
	finish()

	site.Database(t).Exec(`UPDATE rollbook_tenants.tenants SET created_at = now() WHERE id = $1`, tn.id)
	mentions(t, run("projections", "check", "users", "tenants").Refusal(), "tenants differs", "1 of its rows")
	mentions(t, run("projections", "list", "--json").Output(), `"kind": "changed"`, `"id": "`+tn.id+`"`)
	mentions(t, run("projections", "rebuild", "users", "nothing").Refusal(), `no projection "nothing"`)
	admin(t, site).Post(projectionsAPI+"/nothing/rebuild", "").Want(404)
}

func TestAnotherInstanceFinishesARebuild(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, db, operator := newTenant(t, site), site.Database(t), admin(t, site)
	scramble(tn, 2, 40)
	view, tables := tn.snapshot(), db.ReadModels()
	site.Instance(1).Stop()
	db.Exec(`DELETE FROM rollbook_users.terms`)

	// The swap waits for this lock, and the routes for projections do not.
	release := db.BlockProjections()
	operator.Post(projectionsAPI+"/users/rebuild", "").Want(202).Has("state", `"rebuilding"`)
	rig.Eventually(t, "the shadow is full", func() bool { return len(db.Column(`SELECT projection FROM replays WHERE progress = 1`)) == 1 })
	same(t, "the state", "rebuilding", stateOf(operator, "users"))
	site.Instance(0).Kill()
	release()

	site.Instance(1).Start()
	awaitNoShadow(t, db)
	same(t, "the tables", tables, db.ReadModels())
	site.Instance(0).Start()
	same(t, "the API's view", view, refreshed(tn).snapshot())
	same(t, "the state", "live", stateOf(admin(t, site), "users"))
}

func TestModelsThatAreDroppedUnderRunningInstancesComeBack(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, db, operator := newTenant(t, site), site.Database(t), admin(t, site)
	scramble(tn, 3, 40)
	user := tn.create(newEmail())
	view, tables := tn.snapshot(), db.ReadModels()

	release := db.BlockProjections()
	db.DropReadModels()
	for n, instance := range site.Instances {
		tn.on(n).Get(user).Want(503)
		same(t, "the state", "rebuilding", stateOf(operator.On(instance), "users"))
		api.New(t, instance).Get("/readyz").Want(503)
	}
	operator.Post(projectionsAPI+"/users/cancel", "").Want(409)
	release()

	for n := range site.Instances {
		rig.Eventually(t, "the instance serves", func() bool { return tn.on(n).Get(user).Status != 503 })
		tn.on(n).Get(user).Want(200)
	}
	awaitNoShadow(t, db)
	same(t, "the API's view", view, tn.snapshot())
	same(t, "the tables", tables, db.ReadModels())
	tn.Patch(user, `{"locale":"en"}`).Want(200)
}

func TestARebuildOutlivesAMoveOfTheLog(t *testing.T) {
	m := newMover(t)
	tn, db, url := newTenant(t, m.Installation), m.Database(t), newLog(esdbtest.URL(t))
	scramble(tn, 4, 20)
	view, tables := tn.snapshot(), db.ReadModels()
	release := db.BlockProjections()
	commandLine(t, m.Installation)("projections", "rebuild", "--detach", "users", "tenants").Output()
	rig.Eventually(t, "a shadow is full", func() bool { return len(db.Column(`SELECT projection FROM replays WHERE progress = 1`)) > 0 })
	m.server.Kill()
	release()

	m.copy("eventstoredb", url).Output()
	m.on(url).Start()
	awaitNoShadow(t, db)
	same(t, "the replays that did not end in a swap", []string{}, db.Column(`SELECT r::text FROM replays r`))
	same(t, "the tables", withoutFeed(tables), withoutFeed(db.ReadModels()))
	same(t, "the API's view", view, refreshed(tn).snapshot())
}
