package e2e

import (
	"crypto/rand"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// mover is an installation whose log starts in PostgreSQL.
type mover struct {
	*rig.Installation
	t        *testing.T
	server   *rig.Instance
	database []string
}

// newMover skips one of the two runs, since these tests choose their stores themselves.
func newMover(t *testing.T) mover {
	t.Helper()
	rig.OnlyOn(t, rig.ESDB)
	t.Parallel()
	site := rig.NewOn(t, "", 1)
	return mover{Installation: site, t: t, server: site.Instance(0), database: site.Instance(0).Flags}
}

func newLog(server string) string {
	if strings.Contains(server, "?") {
		return server + "&namespace=e2e-" + rand.Text()
	}
	return server + "?namespace=e2e-" + rand.Text()
}

func (m mover) copy(to, url string) rig.Command {
	args := []string{"log", "copy", "--to", to, "--eventstore-url", url, "--data", m.server.DataDir}
	return rig.Run(m.t, nil, append(args, m.database...)...)
}

// on sets where the next start looks for the log: in an EventStoreDB, or for "" in PostgreSQL.
func (m mover) on(url string) *rig.Instance {
	m.server.Flags = slices.Concat(m.database, []string{"--eventstore-url", url})
	return m.server
}

// refreshed returns the tenant with a client for the server's latest start.
func refreshed(tn tenant) tenant {
	tn.Client = tn.as("ClientToken", tn.token(tn.secret))
	return tn
}

// leaveEmails leaves one address in each state that a claim can have. check finds them so, and leaves them so.
func leaveEmails(tn tenant) (check func(tenant)) {
	held, movedFrom, movedTo, deleted, erased := newEmail(), newEmail(), newEmail(), newEmail(), newEmail()
	tn.create(held)
	tn.Patch(tn.create(movedFrom), `{"email":"`+movedTo+`"}`).Want(200)
	tn.Delete(tn.create(deleted), `{"deleteUserData":false}`).Want(200)
	tn.Delete(tn.create(erased), `{"deleteUserData":true}`).Want(200)
	return func(tn tenant) {
		tn.t.Helper()
		for _, taken := range []string{held, movedTo} {
			tn.Post("/users", newUser(taken)).Want(409)
		}
		for _, free := range []string{movedFrom, deleted, erased} {
			tn.Delete(tn.create(free), "").Want(200)
		}
	}
}

// withoutFeed leaves out the tables that hold positions, which a move renumbers.
func withoutFeed(tables map[string][]string) map[string][]string {
	tables = maps.Clone(tables)
	maps.DeleteFunc(tables, func(name string, _ []string) bool { return strings.HasPrefix(name, "rollbook_feed.") })
	return tables
}

func TestTheLogMovesThereAndBack(t *testing.T) {
	m := newMover(t)
	tn, db, url := newTenant(t, m.Installation), m.Database(t), newLog(esdbtest.URL(t))
	scramble(tn, 1, 60)
	checkFirst := leaveEmails(tn)
	leaving := tn.create("leaving@example.com")
	keyed := newUser(newEmail())
	answer := tn.With(idempotencyKey, "before the move").Post("/users", keyed).Want(200)

	move := func(to, url, startOn string) {
		t.Helper()
		view, tables := tn.snapshot(), db.ReadModels()
		m.server.Stop()
		mentions(t, m.copy(to, url).Output(), "Copied and verified")
		mentions(t, m.copy(to, url).Output(), "already")
		m.on(startOn).Start()
		tn = refreshed(tn)
		same(t, "the API's view", view, tn.snapshot())
		moved := db.ReadModels()
		same(t, "the tables", withoutFeed(tables), withoutFeed(moved))
		replay(t, m.Installation)
		same(t, "the replayed tables", moved, db.ReadModels())
		tn = refreshed(tn)
		sameAnswer(t, answer, tn.With(idempotencyKey, "before the move").Post("/users", keyed))
		checkFirst(tn)
	}

	move("eventstoredb", url, url)
	same(t, "claims left in PostgreSQL", []string{}, db.Column(`SELECT value FROM claims`))
	checkSecond := leaveEmails(tn)
	tn.Delete(leaving, "").Want(200)

	// PostgreSQL still holds the log as it was, when that user had the address.
	move("postgres", url, "")
	checkSecond(tn)
	tn.create("leaving@example.com")

	m.server.Stop()
	mentions(t, m.on(url).Refusal(), "kept in PostgreSQL", "log copy")
	mentions(t, m.copy("eventstoredb", url).Refusal(), "stays in postgres", "older copy", "namespace")
}

func TestAnInterruptedCopyResumes(t *testing.T) {
	m := newMover(t)
	tn, cluster := newTenant(t, m.Installation), esdbtest.Start(t, esdbtest.Options{})
	check, url := leaveEmails(tn), newLog(cluster.URL())
	events, view := m.Events(t, ""), tn.snapshot()
	claims := m.Database(t).Column(`SELECT c::text FROM claims c ORDER BY 1`)
	m.server.Stop()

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
		copying := m.copy(to, url)
		rig.Eventually(t, "the copy gets that far", reached.Load)
		meanwhile()
		copying.Kill()
	}

	var reserved atomic.Bool
	afterAReservation := func(call esdbtest.Call) bool {
		return call.Kind == esdbtest.CallAppend && reserved.Swap(strings.Contains(call.Stream, ".claims/"))
	}
	interrupt("eventstoredb", afterAReservation, func() { mentions(t, m.on("").Refusal(), "log copy", "wait") })
	mentions(t, m.on(url).Refusal(), "kept in PostgreSQL")
	mentions(t, m.copy("eventstoredb", url).Output(), "Copied and verified")

	var reads atomic.Int64
	interrupt("postgres", func(call esdbtest.Call) bool { return strings.Contains(call.Stream, "/user/") && reads.Add(1) > 3 }, func() {})
	if copied := len(m.Events(t, "")); copied == 0 || copied >= len(events) {
		t.Errorf("%d of %d events are copied, want some", copied, len(events))
	}
	mentions(t, m.on("").Refusal(), "kept in EventStoreDB", "--eventstore-url")
	mentions(t, m.copy("postgres", url).Output(), "Copied and verified")

	same(t, "the log", events, m.Events(t, ""))
	same(t, "the claims", claims, m.Database(t).Column(`SELECT c::text FROM claims c ORDER BY 1`))
	m.on("").Start()
	tn = refreshed(tn)
	same(t, "the API's view", view, tn.snapshot())
	check(tn)
}

func TestAWrongLogIsRefused(t *testing.T) {
	m := newMover(t)
	server := esdbtest.URL(t)
	url, other := newLog(server), rig.NewOn(t, server, 1).Instance(0)
	foreign := other.Flags[slices.Index(other.Flags, "--eventstore-url")+1]
	other.Stop()

	mentions(t, m.copy("eventstoredb", url).Refusal(), "stop every instance")
	m.server.Stop()
	mentions(t, m.copy("eventstoredb", "").Refusal(), "--eventstore-url is required")
	mentions(t, m.copy("eventstoredb", foreign).Refusal(), "not this log's", "must be empty")
	m.copy("eventstoredb", url).Output()

	mentions(t, m.on("").Refusal(), "kept in EventStoreDB")
	mentions(t, m.on(foreign).Refusal(), "another Rollbook database")
	mentions(t, m.on(newLog(server)).Refusal(), "log is empty")
	mentions(t, m.copy("postgres", foreign).Refusal(), "another Rollbook database")
	mentions(t, m.copy("postgres", newLog(server)).Refusal(), "log is empty")

	// A new database may not adopt a log either, with the master key or without.
	for _, env := range [][]string{nil, {"ROLLBOOK_MASTER_KEY=" + m.server.File("master.key")}} {
		stranger := rig.NewInstance(t, "--database-url", pgtest.NewDatabase(t), "--eventstore-url", url)
		stranger.Env = env
		mentions(t, rig.Run(t, env, append([]string{"log", "copy", "--to", "postgres"}, stranger.Flags...)...).Refusal(), "no installation")
		mentions(t, stranger.Refusal(), "another Rollbook database")
	}

	m.on(url).Start()
	m.server.Stop()
	m.Database(t).Exec(`UPDATE checkpoints SET position = '4000000000000000-4000000000000000'`)
	mentions(t, m.server.Refusal(), "has lost events")
}
