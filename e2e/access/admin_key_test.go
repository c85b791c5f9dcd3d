package access

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// answersAdminKey checks the status that a key gets at each place where the admin key is taken.
func answersAdminKey(t *testing.T, server *rig.Instance, key string, status int) {
	t.Helper()
	bearer := api.New(t, server).With("Authorization", "Bearer "+key)
	bearer.Get("/admin/v1/clients").Want(status)
	bearer.Get("/metrics").Want(status)
	api.New(t, server).With("AdminToken", key).Get("/api/client/default/users").Want(status)
}

func TestTheMetricsTokenOpensOnlyTheMetricsUntilItIsReplaced(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	first, running := site.Instance(0), site.Instance(1)
	derived, second := site.Credentials.MetricsToken, strings.Repeat("2", 32)
	bearing := func(token string) api.Client { return api.New(t, running).With("Authorization", "Bearer "+token) }
	bearing(derived).Get("/metrics").Want(200)
	bearing(derived).Get("/admin/v1/clients").Want(401)

	first.Stop()
	first.Env = append(first.Env, "ROLLBOOK_METRICS_TOKEN="+second, "ROLLBOOK_ADMIN_KEY="+strings.Repeat("3", 32))
	first.Start()
	bearing(derived).Get("/metrics").Want(401)
	bearing(second).Get("/metrics").Want(200)
	printed := rig.Run(t, nil, "credentials", "--data", first.DataDir).Output()
	kit.Mentions(t, printed, second, strings.Repeat("3", 32))
	kit.Same(t, "whether the first admin key is printed", false, strings.Contains(printed, site.Credentials.AdminKey))
}

func TestAReplacedAdminKeyStaysReplaced(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	first, running := site.Instance(0), site.Instance(1)
	derived, second, third := site.Credentials.AdminKey, strings.Repeat("2", 32), strings.Repeat("3", 32)
	console := kit.NewTenant(t, site).SignInToConsole(derived).OnInstance(1)
	console.Get("/keys").Want(200)
	answersAdminKey(t, running, derived, 200)
	restartWith := func(server *rig.Instance, key string) {
		server.Stop()
		server.Env = append(server.Env, "ROLLBOOK_ADMIN_KEY="+key)
		server.Start()
	}

	restartWith(first, second)
	answersAdminKey(t, running, derived, 401)
	answersAdminKey(t, running, second, 200)
	console.Get("/keys").Want(401)
	console.Post("/console", "key", derived).Want(401)

	restartWith(first, "")
	answersAdminKey(t, first, derived, 401)
	answersAdminKey(t, first, second, 200)
	kit.Same(t, "the key in credentials.json", second, first.Credentials().AdminKey)
	kit.Same(t, "where the key shows", nil, kit.Traces(t, site, second))

	restartWith(running, third)
	first.Stop()
	for _, replaced := range []string{derived, second} {
		first.Env = []string{"ROLLBOOK_ADMIN_KEY=" + replaced}
		kit.Mentions(t, first.Refusal(), "was replaced")
	}
	first.Env = nil
	first.Start()
	answersAdminKey(t, first, second, 401)
	kit.Same(t, "the key in credentials.json", "", first.Credentials().AdminKey)

	file := filepath.Join(t.TempDir(), "rollbook.backup")
	rig.Run(t, nil, "backup", file, "--url", first.URL(), "--admin-key", third).Output()
	restored := rig.NewEmpty(t, "", first.File("master.key")).Instance(0)
	rig.Run(t, restored.Env, append([]string{"restore", file, "--data", restored.DataDir}, restored.Flags...)...).Output()
	restored.Start()
	answersAdminKey(t, restored, derived, 401)
	answersAdminKey(t, restored, second, 401)
	answersAdminKey(t, restored, third, 200)
}

func TestACookieOfTheConsoleIsDeadAfterSignOut(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, key := range []string{tn.Secret, tn.Site.Credentials.AdminKey} {
		leaving, returning, staying := tn.SignInToConsole(key), tn.SignInToConsole(key), tn.SignInToConsole(key)
		leaving.OnInstance(1).Get("/users").Want(200)
		leaving.Post("/console/sign-out").Want(303)
		returning.Post("/console", "clientId", tn.ID, "key", key).Want(303)
		for n := range 2 {
			leaving.OnInstance(n).Get("/users").Want(401).Says("you signed out")
			returning.OnInstance(n).Get("/users").Want(401)
			staying.OnInstance(n).Get("/users").Want(200)
		}
		leaving.Post("/console/sign-out").Want(303)
	}
}

func TestAnAdminKeyThatTheDatabaseLostIsSetAgain(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	key := strings.Repeat("k", 32)
	site := rig.New(t, 1, "--admin-key", key)
	server, db := site.Instance(0), site.Database(t)
	// This is how a restore of the tables from before the replacement looks to a running instance.
	db.Exec(`BEGIN;
		DELETE FROM admin_keys;
		ALTER TABLE events RENAME TO old_events;
		CREATE TABLE events (LIKE old_events INCLUDING ALL);
		INSERT INTO events SELECT * FROM old_events;
		COMMIT`)
	rig.Eventually(t, "the instance serves again", func() bool { return strings.Contains(server.Log(), "serving again") })
	answersAdminKey(t, server, key, 200)
}
