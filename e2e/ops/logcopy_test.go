package ops

import (
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestTheLogMovesThereAndBack(t *testing.T) {
	m := kit.NewLogMover(t)
	tn, db, url := kit.NewTenant(t, m.Installation), m.Database(t), kit.NewLog(esdbtest.URL(t))
	kit.RandomWrites(tn, 1, 60)
	checkFirst := kit.SeedEmailClaims(tn)
	leaving := tn.Create("leaving@example.com")
	keyed := kit.NewUser(kit.NewEmail())
	answer := tn.With(kit.IdempotencyKey, "before the move").Post("/users", keyed).Want(200)

	move := func(to, url, startOn string) {
		t.Helper()
		view, tables := tn.Snapshot(), db.ReadModels()
		m.Server.Stop()
		kit.Mentions(t, m.Copy(to, url).Output(), "Copied and verified")
		kit.Mentions(t, m.Copy(to, url).Output(), "already")
		m.WithLog(startOn).Start()
		tn = kit.Refreshed(tn)
		kit.Same(t, "the API's view", view, tn.Snapshot())
		moved := db.ReadModels()
		kit.Same(t, "the tables", kit.WithoutFeed(tables), kit.WithoutFeed(moved))
		kit.Replay(t, m.Installation)
		kit.Same(t, "the replayed tables", moved, db.ReadModels())
		tn = kit.Refreshed(tn)
		kit.SameReply(t, answer, tn.With(kit.IdempotencyKey, "before the move").Post("/users", keyed))
		checkFirst(tn)
	}

	move("eventstoredb", url, url)
	kit.Same(t, "claims left in PostgreSQL", []string{}, db.Column(`SELECT value FROM claims`))
	checkSecond := kit.SeedEmailClaims(tn)
	tn.Delete(leaving, "").Want(200)

	// PostgreSQL still holds the log as it was, when that user had the address.
	move("postgres", url, "")
	checkSecond(tn)
	tn.Create("leaving@example.com")

	m.Server.Stop()
	kit.Mentions(t, m.WithLog(url).Refusal(), "kept in PostgreSQL", "log copy")
	kit.Mentions(t, m.Copy("eventstoredb", url).Refusal(), "stays in postgres", "older copy", "namespace")
}

func TestAnInterruptedCopyResumes(t *testing.T) {
	m := kit.NewLogMover(t)
	tn, cluster := kit.NewTenant(t, m.Installation), esdbtest.Start(t, esdbtest.Options{})
	check, url := kit.SeedEmailClaims(tn), kit.NewLog(cluster.URL())
	events, view := m.Events(t, ""), tn.Snapshot()
	claims := m.Database(t).Column(`SELECT c::text FROM claims c ORDER BY 1`)
	m.Server.Stop()

	// interrupt kills a copy while it waits for the first call that matches, which is then refused.
	interrupt := func(to string, matches func(esdbtest.Call) bool, meanwhile func()) {
		t.Helper()
		var reached atomic.Bool
		killed := make(chan struct{})
		defer close(killed)
		cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
			if !matches(call) {
				return esdbtest.None
			}
			reached.Store(true)
			<-killed
			return esdbtest.Refuse
		})
		defer cluster.Intercept(nil)
		copying := m.Copy(to, url)
		rig.Eventually(t, "the copy gets that far", reached.Load)
		meanwhile()
		copying.Kill()
	}

	var reserved atomic.Bool
	afterAReservation := func(call esdbtest.Call) bool {
		return call.Kind == esdbtest.CallAppend && reserved.Swap(strings.Contains(call.Stream, ".claims/"))
	}
	interrupt("eventstoredb", afterAReservation, func() { kit.Mentions(t, m.WithLog("").Refusal(), "log copy", "wait") })
	kit.Mentions(t, m.WithLog(url).Refusal(), "kept in PostgreSQL")
	kit.Mentions(t, m.Copy("eventstoredb", url).Output(), "Copied and verified")

	var reads atomic.Int64
	interrupt("postgres", func(call esdbtest.Call) bool { return strings.Contains(call.Stream, "/user/") && reads.Add(1) > 3 }, func() {})
	if copied := len(m.Events(t, "")); copied == 0 || copied >= len(events) {
		t.Errorf("%d of %d events are copied, want some", copied, len(events))
	}
	kit.Mentions(t, m.WithLog("").Refusal(), "kept in EventStoreDB", "--eventstore-url")
	kit.Mentions(t, m.Copy("postgres", url).Output(), "Copied and verified")

	kit.Same(t, "the log", events, m.Events(t, ""))
	kit.Same(t, "the claims", claims, m.Database(t).Column(`SELECT c::text FROM claims c ORDER BY 1`))
	m.WithLog("").Start()
	tn = kit.Refreshed(tn)
	kit.Same(t, "the API's view", view, tn.Snapshot())
	check(tn)
}

func TestAWrongLogIsRefused(t *testing.T) {
	m := kit.NewLogMover(t)
	server := esdbtest.URL(t)
	url, other := kit.NewLog(server), rig.NewOn(t, server, 1).Instance(0)
	foreign := other.Flags[slices.Index(other.Flags, "--eventstore-url")+1]
	other.Stop()

	kit.Mentions(t, m.Copy("eventstoredb", url).Refusal(), "stop every instance")
	m.Server.Stop()
	kit.Mentions(t, m.Copy("eventstoredb", "").Refusal(), "--eventstore-url is required")
	kit.Mentions(t, m.Copy("eventstoredb", foreign).Refusal(), "not this log's", "must be empty")
	m.Copy("eventstoredb", url).Output()

	kit.Mentions(t, m.WithLog("").Refusal(), "kept in EventStoreDB")
	kit.Mentions(t, m.WithLog(foreign).Refusal(), "another Rollbook database")
	kit.Mentions(t, m.WithLog(kit.NewLog(server)).Refusal(), "log is empty")
	kit.Mentions(t, m.Copy("postgres", foreign).Refusal(), "another Rollbook database")
	kit.Mentions(t, m.Copy("postgres", kit.NewLog(server)).Refusal(), "log is empty")

	// A new database may not adopt a log either, with the master key or without.
	for _, env := range [][]string{nil, {"ROLLBOOK_MASTER_KEY=" + m.Server.File("master.key")}} {
		stranger := rig.NewInstance(t, "--database-url", pgtest.NewDatabase(t), "--eventstore-url", url)
		stranger.Env = env
		kit.Mentions(t, rig.Run(t, env, append([]string{"log", "copy", "--to", "postgres"}, stranger.Flags...)...).Refusal(), "no installation")
		kit.Mentions(t, stranger.Refusal(), "another Rollbook database")
	}

	m.WithLog(url).Start()
	m.Server.Stop()
	m.Database(t).Exec(`UPDATE checkpoints SET position = '4000000000000000-4000000000000000'`)
	kit.Mentions(t, m.Server.Refusal(), "has lost events")
}
