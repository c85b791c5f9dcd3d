package history

import (
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// stateAt returns all that each instance tells of the tenant's past and of some users', by path.
func stateAt(tn kit.Tenant, users ...string) map[string][]string {
	tn.T.Helper()
	paths := []string{"/events?limit=1000", "/audit/export"}
	for _, user := range users {
		paths = append(paths, user+"/history?limit=1000", strings.Replace(user, "/users/", "/accounts/", 1)+"/history?limit=1000")
	}
	replies := map[string][]string{}
	for _, path := range paths {
		for n := range tn.Site.Instances {
			replies[path] = append(replies[path], string(tn.OnInstance(n).Get(path).Want(200).Body))
		}
	}
	return replies
}

func TestErasureLeavesNoTrace(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn := kit.NewTenant(t, site).AllowSignUp()
	const marker = "zqxmarker"
	mark := strings.NewReplacer("MARK", marker).Replace
	keyed := func(n int) api.Client { return tn.OnInstance(n).With(kit.IdempotencyKey, kit.Unique(marker)) }
	bystander := tn.Create("bystander@example.com")
	tn.Subscribe() // Its address is refused, so every delivery stays queued.

	user := kit.MarkByPartner(tn, marker)
	keyed(0).Patch(user, mark(`{"MARK":1}`)).Want(400)
	keyed(1).Post("/users", kit.NewUser(mark("MARK2@example.com"))).Want(409)
	tn.Finds(kit.Query("search", marker), mark("MARK2@example.com"))
	tn.SignUpToken(mark("MARK3@example.com"))
	secrets := kit.MarkByUsing(tn, mark("MARK3@example.com"), marker)
	selfMade := "/users/" + tn.Get(kit.Query("email", mark("MARK3@example.com"))).Want(200).Text("user.uid")

	// Only the read models hold personal data in the clear, even before the erasure.
	before := kit.Traces(t, site, marker)
	if len(before) == 0 || slices.ContainsFunc(before, func(place string) bool { return !strings.HasPrefix(place, "rollbook_") }) {
		t.Errorf("the marker is in %q, want it in read models alone", before)
	}
	told := stateAt(tn, user, selfMade)
	kit.Same(t, "the replies that show the marker", len(told), len(kit.TablesContaining(told, marker)))
	for _, secret := range []string{marker + "-push", "$argon2"} {
		kit.Same(t, "replies that show "+secret, nil, kit.TablesContaining(told, secret))
	}
	checkpoint := kit.TempFile(t, tn.Audit("checkpoint").Output())
	for _, secret := range append(secrets, marker+"-password", tn.Secret, site.Credentials.AdminKey, site.Credentials.ClientSecret) {
		kit.Same(t, "places that hold a secret", nil, append(kit.Traces(t, site, secret), kit.TablesContaining(told, secret)...))
	}

	outline := append(site.EventTypes(t, tn.Stream(user)), "user.deleted", "user.erased")
	keyed(1).Delete(user, "").Want(200)
	tn.Delete(selfMade, "").Want(200)
	check := func() {
		t.Helper()
		told := stateAt(tn, user, selfMade)
		for _, text := range []string{marker, kit.MarkedDevice, kit.MarkedPhone} {
			kit.Same(t, "places that hold "+text, nil, append(kit.Traces(t, site, text), kit.TablesContaining(told, text)...))
		}
		tn.Audit("verify", "--checkpoint", checkpoint).Output()
		kit.Same(t, "the stream", outline, site.EventTypes(t, tn.Stream(user)))
		db := site.Database(t)
		kit.Same(t, "the key", []string{"erased"}, db.Column(`SELECT coalesce(wrapped::text, 'erased') FROM data_keys WHERE owner = $1`, tn.Stream(user)))
		kit.Same(t, "kept replies", []string{}, db.Column(`SELECT reply::text FROM idempotency_keys WHERE owner = ANY($1) AND reply IS NOT NULL`,
			[]string{tn.Stream(user), tn.Stream(selfMade)}))
		for _, table := range []string{"files", "outbox", "link_tokens", "verification_codes", "rollbook_sessions.sessions", "rollbook_accounts.syncs"} {
			kit.Same(t, "the rows of "+table, []string{}, db.Column(`SELECT whole::text FROM `+table+` whole`))
		}
		tn.IsGone(user)
		tn.Get(bystander).Want(200)
	}
	check()
	kit.CommandLine(t, site)("projections", "rebuild").Output()
	check()
	kit.Replay(t, site)
	check()
}

func TestAnErasureThatIsCutShortFinishesByItself(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server := kit.NewTenant(t, site), site.Instance(0)
	const marker = "zqxmarker"
	loner, member := tn.NewPerson(), tn.NewPerson()
	kit.MarkAccount(member, marker)
	kit.Upload(loner.Client, marker, marker, kit.PDF).Want(200)
	tn.Patch(loner.Path(), kit.Object("email", marker+"@example.com")).Want(200)
	tn.ResetToken(marker + "@example.com")

	// One erasure is stored but not carried out; the other has yet to leave its organisation.
	release := site.Database(t).BlockProjections()
	var requests sync.WaitGroup
	for _, p := range []kit.Person{loner, member} {
		requests.Go(func() { _, _ = tn.Try("DELETE", p.Path(), "") })
	}
	rig.Eventually(t, "both have begun", func() bool {
		return slices.Contains(site.EventTypes(t, tn.Stream(loner.Path())), "user.erased") &&
			slices.Contains(site.EventTypes(t, tn.Stream(member.Path())), "account.leaving_started")
	})
	server.Kill()
	requests.Wait()
	release()
	db := site.Database(t)
	erased := func() int { return len(db.Column(`SELECT owner FROM data_keys WHERE wrapped IS NULL`)) }
	kit.Same(t, "the keys that the crash left destroyed", 0, erased())

	server.Start()
	rig.Eventually(t, "both keys are destroyed", func() bool { return erased() == 2 })
	kit.Same(t, "places that hold the marker", nil, append(kit.Traces(t, site, marker), kit.TablesContaining(stateAt(tn, loner.Path(), member.Path()), marker)...))
	kit.Same(t, "files and mail", []string{}, db.Column(`SELECT 'file' FROM files UNION SELECT 'mail' FROM outbox`))
}

func TestALostKeyIsNotTakenForAnErasure(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server, db := kit.NewTenant(t, site), site.Instance(0), site.Database(t)
	user := tn.Create("lost@example.com")
	server.Stop()

	db.Exec(`CREATE TEMPORARY TABLE backup AS SELECT * FROM data_keys`)
	db.Exec(`DELETE FROM data_keys WHERE owner = $1`, tn.Stream(user))
	server.Start()
	tn.Patch(user, `{"locale":"en"}`).Want(500)
	server.Stop()

	// A replay halts at the user's first event, says why, and goes on once the key is back.
	db.DropReadModels()
	server.Launch()
	rig.Eventually(t, "the log names the stream", func() bool { return strings.Contains(server.LogTail(), tn.Stream(user)) })
	kit.Mentions(t, server.LogTail(), "key", "missing")
	kit.Same(t, "whether the server is ready", false, server.Ready())

	db.Exec(`INSERT INTO data_keys SELECT * FROM backup ON CONFLICT DO NOTHING`)
	server.AwaitReady()
	tn.Get(user).Want(200).Has("user.email", `"lost@example.com"`)
}
