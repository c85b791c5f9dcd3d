package chaos

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/proxy"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// failover may lose nothing that was acknowledged.
var failover = fault{"fail over to a synchronous standby", func(l *load, _ *node, _ *rand.Rand) bool {
	b := l.startStandby()
	l.requireStandby()
	l.burst()
	l.bursting.Store(true)
	l.failOver(b)
	return true
}}

// laggingFailover loses what was written while the standby lagged. All that came before or comes after must hold.
var laggingFailover = fault{"fail over to a standby that lags", func(l *load, _ *node, _ *rand.Rand) bool {
	b := l.startStandby()
	replicated := l.now()
	l.awaitReplication()
	b.replication.Stall(proxy.Replies)
	l.burst()
	l.burst()
	l.losing.Store(true)
	l.failOver(b)
	l.stop()

	l.ops = history.AsOf(l.ops, replicated)
	l.keepSurvivors()
	l.losing.Store(false)
	l.startClients()
	return b.replication.Held() > 0
}}

// keepSurvivors has the clients go on with the users that are left, whose lost states the instances had cached.
func (l *load) keepSurvivors() {
	l.targets.orgs.values = nil
	users := l.allUsers()
	l.targets.people.values = slices.DeleteFunc(l.targets.people.values, func(p *person) bool {
		p.known.Store(&observedUser{User: p.known.Load().User}) // with no ETag, as that may name a lost state
		return p.deleting.Load() || !slices.ContainsFunc(users, func(u history.User) bool { return u.ID == p.id })
	})
}

func TestFailoverToAStandbyThatLags(t *testing.T) {
	t.Parallel()
	l := newDeployment(t).pair(rig.Postgres).startLoad()
	l.injectFaults(duration/4, laggingFailover, kill)
	l.finish()
}

// rollbacks are the ways in which a database goes back. Each marks a moment, and returns what goes back to it.
var rollbacks = map[string]func(*deployment) (goBack func()){
	"a base backup": func(s *deployment) func() {
		dir := s.baseBackup(s.server.URL())
		return func() {
			s.cutOffPostgres()
			s.switchTo(dir, s.startPostgresIn(dir))
		}
	},
	"a standby that lags": func(s *deployment) func() {
		b := s.startStandby()
		s.awaitReplication()
		b.replication.Stall(proxy.Replies)
		return func() { s.failOver(b) }
	},
	"a dump that is restored in place": func(s *deployment) func() {
		dump := rig.Dir(s.t) + "/rollbook.dump"
		s.runTool("pg_dump", "-d", s.server.URL(), "--format", "custom", "-f", dump)
		return func() {
			// Paused instances keep their connections, and cannot deadlock with the restore.
			for _, n := range s.nodes {
				n.database.Stall(proxy.Requests)
				defer n.database.Resume()
			}
			s.runTool("pg_restore", "--clean", "--single-transaction", "-d", s.server.URL(), dump)
		}
	},
}

func TestInstancesForgetWhatTheDatabaseLost(t *testing.T) {
	for name, mark := range rollbacks {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			checkRollback(newDeployment(t).pair(rig.Postgres), mark)
		})
	}
	t.Run("behind PgBouncer", func(t *testing.T) {
		t.Parallel()
		checkRollback(newDeployment(t).pairBehindPgBouncer(), rollbacks["a standby that lags"])
	})
}

func checkRollback(s *deployment, mark func(*deployment) func()) {
	t, credentials := s.t, s.nodes[0].Credentials()
	partner := func(n int) api.Client {
		return api.New(t, s.nodes[n]).Under("/api/client/default").With("RevokableToken", credentials.ClientSecret)
	}
	create := func(n int, name string) (path string) {
		body := fmt.Sprintf(`{"email":"%s@example.com","passwordHash":%q,"firstName":"Ada","lastName":"Quill"}`, name, bcryptHash)
		return "/users/" + partner(n).Post("/users", body).Want(200).Text("uid")
	}
	login := func(n int, password string) *api.Reply {
		return api.New(t, s.nodes[n]).Post("/api/v1/auth/login",
			fmt.Sprintf(`{"email":"ada@example.com","password":%q}`, password))
	}
	changePassword := func(from, to string) {
		api.New(t, s.nodes[0]).With("Authorization", "Bearer "+login(0, from).Want(200).Text("access_token")).
			Post("/api/v1/auth/password", fmt.Sprintf(`{"current_password":%q,"new_password":%q}`, from, to)).Want(200)
	}
	ada := "/users/" + partner(0).Post("/users",
		`{"email":"ada@example.com","password":"the first password","firstName":"Ada","lastName":"Quill"}`).Want(200).Text("uid")

	goBack := mark(s)
	var lost []string
	for i := range 10 {
		lost = append(lost, create(0, fmt.Sprint("lost", i)))
	}
	changePassword("the first password", "the lost password")
	login(1, "the lost password").Want(200) // The second instance has only read the change.
	goBack()

	for n := range s.nodes {
		rig.Eventually(t, "the instance takes writes again", func() bool {
			return partner(n).Delete("/users/nobody", "").Status != http.StatusServiceUnavailable
		})
	}
	// This leaves the stream at the version that the second instance has cached.
	changePassword("the first password", "the newest password")
	login(1, "the lost password").Want(401)
	login(1, "the newest password").Want(200)
	partner(1).Patch(ada, `{"locale":"de"}`).Want(200)

	for i := range 12 {
		user := create(i%2, fmt.Sprint("lost", i))
		partner(0).Get(user).Want(200)
		partner(1).Get(user).Want(200)
		partner(0).Delete(user, `{"deleteUserData":true}`).Want(200)
		partner(1).Get(user).Want(404)
	}
	for _, user := range lost {
		partner(0).Get(user).Want(404)
	}
	if erased := s.database().Column(`SELECT count(erased_at)::text FROM data_keys`)[0]; erased != "12" {
		t.Errorf("%s keys were erased, want 12", erased)
	}

	s.nodes[0].kill()
	s.nodes[0].start()
	for _, command := range [][]string{{"projections", "check"}, {"audit", "verify", "--client", "default"}} {
		rig.Run(t, nil, append(command, "--url", s.nodes[0].URL(), "--admin-key", credentials.AdminKey)...).Output()
	}
}

// A commit that gave up waiting for the standby would be visible, and its retry would be acknowledged.
func TestNoWriteIsVisibleBeforeTheSynchronousStandbyHasIt(t *testing.T) {
	t.Parallel()
	s := newDeployment(t).pair(rig.Postgres)
	partner := api.New(t, s.nodes[0]).Under("/api/client/default").With("RevokableToken",
		s.nodes[0].Credentials().ClientSecret)
	body := fmt.Sprintf(`{"email":"ada@example.com","passwordHash":%q,"firstName":"Ada","lastName":"Quill"}`, bcryptHash)
	ada := "/users/" + partner.Post("/users", body).Want(200).Text("uid")
	b := s.startStandby()
	s.requireStandby()

	const countEvents = `SELECT count(*)::text FROM events`
	before := s.database().Column(countEvents)[0]
	b.replication.Stall(proxy.Replies)
	defer b.replication.Resume()
	for range 3 { // Together these outlast every time limit of the first commit.
		partner.Patch(ada, `{"locale":"fr"}`).Want(503)
	}
	if after := s.database().Column(countEvents)[0]; after != before {
		t.Errorf("the log went from %s to %s events, which the standby lacks", before, after)
	}
}
