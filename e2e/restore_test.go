package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// restore runs `rollbook restore` as the installation's first instance would be started.
func restore(t *testing.T, into *rig.Installation, file string, flags ...string) rig.Command {
	server := into.Instance(0)
	return rig.Run(t, server.Env, slices.Concat([]string{"restore", file, "--data", server.DataDir}, server.Flags, flags)...)
}

// at returns the tenant as a restored installation serves it, with the token that it had before.
func (tn tenant) at(t *testing.T, site *rig.Installation) tenant {
	tn.t, tn.site, tn.Client = t, site, tn.For(t).On(site.Instance(0))
	return tn
}

func filesOf(t *testing.T, dir string) []string {
	t.Helper()
	found, err := filepath.Glob(filepath.Join(dir, "*"))
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// emptyTargets returns makers of the installations to restore into. The two runs cover all three between them.
func emptyTargets(masterKey string) map[string]func(*testing.T) *rig.Installation {
	if rig.StoreUnderTest() == rig.Postgres {
		return map[string]func(*testing.T) *rig.Installation{
			"a private PostgreSQL": func(t *testing.T) *rig.Installation { return rig.NewEmptyPrivate(t, masterKey) },
		}
	}
	return map[string]func(*testing.T) *rig.Installation{
		"an outside PostgreSQL": func(t *testing.T) *rig.Installation { return rig.NewEmpty(t, "", masterKey) },
		"EventStoreDB":          func(t *testing.T) *rig.Installation { return rig.NewEmpty(t, esdbtest.URL(t), masterKey) },
	}
}

func TestABackupUnderLoadRestoresAndVerifies(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1, allowLoopback)
	tn, busy, db := newTenant(t, site), newTenant(t, site), site.Database(t)
	scramble(tn, 1, 30)
	checkEmails, p, keyed := leaveEmails(tn), tn.newPerson(), newUser(newEmail())
	answer := tn.With(idempotencyKey, "before the backup").Post("/users", keyed).Want(200)
	document := upload(p.Client, "licence", "a.pdf", pdf).Want(200).Text("user.documents.0.url")
	link := tn.verifyToken(p.email)

	// One delivery has arrived, one waits for its next attempt, and the lock keeps one from being queued.
	r := tn.subscribe("group.*")
	tn.newTeam(object("name", "Delivered"))
	tn.awaitQuiet(r.hook, "group.created")
	r.status.Store(503)
	tn.newTeam(object("name", "Waiting"))
	tn.awaitDelivery(r.hook, "lastStatus", "503")
	db.Exec(`BEGIN; SELECT FROM webhook_checkpoint FOR SHARE`)
	tn.newTeam(object("name", "Not queued"))
	view, checkpoint := tn.snapshot(), saved(t, tn.audit("checkpoint").Output())

	l := startLoad(busy, 3)
	l.writers.Go(func() {
		for round := 0; round < 1000 && !l.stopped.Load(); round++ {
			busy.Delete(fmt.Sprint("/users/", busy.Post("/users", newUser(newEmail())).At("uid")), `{"deleteUserData":true}`)
		}
	})
	rig.Eventually(t, "the load is under way", func() bool { return l.count.Load() >= 20 || t.Failed() })
	file, acknowledged := filepath.Join(t.TempDir(), "rollbook.backup"), int(l.count.Load())
	mentions(t, commandLine(t, site)("backup", file).Output(), "Wrote and checked", "master key is NOT in it")
	l.stopped.Store(true)
	l.writers.Wait()
	db.Exec(`ROLLBACK`)
	site.Instance(0).Stop()
	r.status.Store(200)

	same(t, "the files", []string{file}, filesOf(t, filepath.Dir(file)))
	if info, err := os.Stat(file); err != nil || info.Mode() != 0o600 {
		t.Errorf("the backup is %v (%v), want the mode 0600", info, err)
	}
	for name, empty := range emptyTargets(site.Instance(0).File("master.key")) {
		t.Run(name, func(t *testing.T) {
			target, sent := empty(t), len(r.received())
			mentions(t, restore(t, target, file).Output(), "Restored")
			server := target.Instance(0)
			// Access tokens name their issuer.
			server.Flags = append(server.Flags, allowLoopback, "--public-url", site.Instance(0).URL())
			server.Start()
			target.Credentials = site.Credentials
			tn, busy := tn.at(t, target), busy.at(t, target)

			same(t, "the API's view", view, tn.snapshot())
			tn.audit("verify", "--checkpoint", checkpoint).Output()
			busy.audit("verify").Output()
			users := busy.Get("/users?limit=1000").Want(200)
			found := strings.Count(string(users.Body), `"created":true`) + strings.Count(string(users.Body), `"patched":true`)
			if found < acknowledged {
				t.Errorf("%d writes were acknowledged before the backup, and %d are restored", acknowledged, found)
			}
			busy.Post("/users", newUser(users.Text("users.0.email"))).Want(409)
			checkEmails(tn)
			sameAnswer(t, answer, tn.With(idempotencyKey, "before the backup").Post("/users", keyed))

			same(t, "the document", pdf, string(tn.bearer(p.token).Get(document).Want(200).Body))
			tn.login(p.email, password).Want(200)
			tn.builtInMail(0, "").Want(200).Is(`{"messages":[]}`)
			tn.visitor().Post("/api/verify-email", object("token", link)).Want(200)

			tn.Delete("/teams/"+tn.newTeam(object("name", "New")), "").Want(200)
			tn.awaitQuiet(r.hook, "group.deleted")
			same(t, "the deliveries", []string{"delivered", "delivered", "failed", "failed", "delivered"},
				tn.Get(r.hook+"/deliveries").Want(200).Column("deliveries", "state"))
			same(t, "the requests", sent+2, len(r.received()))
		})
	}
}

func TestABackupShowsOneMoment(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, db, dir := newTenant(t, site), site.Database(t), t.TempDir()
	p, file := tn.newPerson(), filepath.Join(dir, "rollbook.backup")
	// This is more than the server's buffers hold, so some of the backup has arrived by the time that it waits.
	content := pdf + strings.Repeat("large", 300_000)
	document := upload(p.Client, "licence", "a.pdf", content).Want(200).Text("user.documents.0.id")

	// This is how a backup finds an erasure that is in the log, and that no projection has carried out yet.
	leaver := tn.newPerson()
	itsKey := ` WHERE owner LIKE '%` + leaver.id + `'`
	db.Exec(`CREATE TEMPORARY TABLE spared AS SELECT wrapped FROM data_keys` + itsKey)
	tn.Delete(leaver.path(), `{"deleteUserData":true}`).Want(200)
	db.Exec(`UPDATE data_keys SET wrapped = (SELECT wrapped FROM spared), erased_at = NULL` + itsKey)

	// backUp has the backup wait at a table that comes after the keys and files, and before the log.
	backUp := func(meanwhile func()) rig.Command {
		db.Exec(`BEGIN; LOCK TABLE signing_keys`)
		defer db.Exec(`ROLLBACK`)
		command := commandLine(t, site)("backup", file)
		rig.Eventually(t, "the backup is under way", func() bool {
			return slices.ContainsFunc(filesOf(t, dir), func(partial string) bool {
				info, err := os.Stat(partial)
				return err == nil && info.Size() > 0
			})
		})
		meanwhile()
		return command
	}
	server := site.Instance(0)
	mentions(t, backUp(server.Kill).Refusal(), "no backup was made", "cut short")
	same(t, "the files", nil, filesOf(t, dir))
	server.Start()
	backUp(func() {
		tn.Delete(p.path(), `{"deleteUserData":true}`).Want(200)
		tn.create("late@example.com")
	}).Output()

	target := rig.NewEmpty(t, "", server.File("master.key"))
	restore(t, target, file).Output()
	hasKey := func() []string {
		return target.Database(t).Column(`SELECT (wrapped IS NOT NULL)::text FROM data_keys` + itsKey)
	}
	same(t, "the leaver has a key before the start", []string{"true"}, hasKey())
	target.Instance(0).Start()
	same(t, "the leaver has a key after it", []string{"false"}, hasKey())
	tn = tn.at(t, target)
	tn.Get(leaver.path()).Want(404)
	tn.create(leaver.email)
	tn.Post("/users", newUser(p.email)).Want(409)
	tn.create("late@example.com")
	if got := tn.Get(p.path() + "/documents/" + document).Want(200).Body; string(got) != content {
		t.Error("the document has changed")
	}
}

// The first release that made backups wrote this one. Never change it: add another for a new version of the format.
const (
	goldenBackup    = "testdata/backup-1/rollbook.backup"
	goldenMasterKey = "Z29sZGVuIGJhY2t1cCwgbm90IGEgcmVhbCBzZWNyZXQ="
)

// checkGolden starts an installation that goldenBackup was restored into.
func checkGolden(t *testing.T, site *rig.Installation) {
	t.Helper()
	server := site.Instance(0)
	server.Start()
	credentials := api.Parse(rig.Run(t, server.Env, "credentials").Output()).(map[string]any)
	tn := refreshed(tenant{t: t, site: site, id: "default", secret: credentials["clientSecret"].(string)})
	tn.audit("verify", "--checkpoint", "testdata/backup-1/checkpoint.json").Output()
	same(t, "the users", []string{"ada@example.com"}, tn.Get("/users").Want(200).Column("users", "email"))
	ada := tn.signedIn(tn.login("ada@example.com", password).Want(200))
	same(t, "the document", pdf, string(ada.Get(ada.Get("/api/profile").Want(200).Text("user.documents.0.url")).Want(200).Body))
	tn.Post("/users", newUser("ada@example.com")).Want(409)
	tn.create("erased@example.com")
}

func TestTheGoldenBackupRestoresAndBadOnesDoNot(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.NewEmpty(t, "", goldenMasterKey)
	server, db := site.Instance(0), site.Database(t)
	raw, err := os.ReadFile(goldenBackup)
	if err != nil {
		t.Fatal(err)
	}
	whole, half := string(raw), len(raw)/2
	for content, cause := range map[string]string{
		whole[:half]: "is cut short", whole[:half] + "damage" + whole[half+6:]: "is damaged", "PGDMP and so on": "is not a Rollbook backup",
	} {
		mentions(t, restore(t, site, saved(t, content)).Refusal(), "nothing was restored", cause)
	}
	mentions(t, restore(t, site, t.TempDir()).Refusal(), "not a regular file")
	mentions(t, restore(t, site, goldenBackup, "--master-key", strings.Repeat("ab", 32)).Refusal(), "master key", "is not that of")
	mentions(t, rig.Run(t, nil, "restore", goldenBackup, "--data", server.DataDir).Refusal(), "does not hold the master key", "master.key")
	mentions(t, restore(t, site, goldenBackup, "--check").Output(), "is whole")
	same(t, "what the refusals and the check created", []string{},
		append(db.Column(`SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'`), filesOf(t, server.DataDir)...))

	restore(t, site, goldenBackup, "--resume-webhooks").Output()
	same(t, "the deliveries", []string{"pending"}, db.Column(`SELECT state FROM webhook_deliveries`))
	// This is how a restore that was killed before its last step leaves the database.
	db.Exec(`UPDATE log_binding SET store = 'restoring'`)
	mentions(t, server.Refusal(), "restore", "has not finished")
	restore(t, site, goldenBackup).Output()
	same(t, "the deliveries", []string{"failed"}, db.Column(`SELECT state FROM webhook_deliveries`))
	before := db.Dump()
	for _, table := range []string{"data_keys", "files", "signing_keys", "idempotency_keys", "link_tokens", "webhook_filters", "claims"} {
		if len(before["public."+table]) == 0 {
			t.Errorf("%s is empty", table)
		}
	}
	mentions(t, restore(t, site, goldenBackup).Refusal(), "not empty")
	same(t, "the database", before, db.Dump())

	checkGolden(t, site)
	mentions(t, restore(t, site, goldenBackup).Refusal(), "not empty")
	taken := saved(t, "precious")
	backUp := func(file string) string {
		return rig.Run(t, nil, "backup", file, "--url", server.URL(), "--admin-key", "wrong").Refusal()
	}
	mentions(t, backUp(taken), "exists already")
	mentions(t, backUp(taken+"2"), "no backup was made", "refused the admin key")
	same(t, "the files", []string{taken}, filesOf(t, filepath.Dir(taken)))
}

func TestAKilledRestoreServesNothingAndRunsAgain(t *testing.T) {
	rig.OnlyOn(t, rig.ESDB)
	t.Parallel()
	cluster := esdbtest.Start(t, esdbtest.Options{})
	site := rig.NewEmpty(t, cluster.URL(), goldenMasterKey)
	server := site.Instance(0)

	var appends atomic.Int64
	killed := make(chan struct{})
	cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
		if call.Kind != esdbtest.CallAppend || appends.Add(1) < 6 {
			return esdbtest.None
		}
		<-killed
		return esdbtest.Refuse
	})
	restoring := restore(t, site, goldenBackup)
	rig.Eventually(t, "some events are in EventStoreDB", func() bool { return appends.Load() >= 6 })
	mentions(t, server.Refusal(), "restore", "wait")
	restoring.Kill()
	close(killed)
	cluster.Intercept(nil)
	mentions(t, server.Refusal(), "restore", "has not finished")

	restore(t, site, goldenBackup).Output()
	same(t, "events left in PostgreSQL", []string{}, site.Database(t).Column(`SELECT stream FROM events`))
	checkGolden(t, site)

	second := rig.NewEmpty(t, "", goldenMasterKey)
	mentions(t, restore(t, second, goldenBackup, server.Flags[2:]...).Refusal(), "nothing was restored", "namespace", "not empty")
}
