package ops

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

// restore runs `rollbook restore` as the installation's first instance would be started.
func restore(t *testing.T, into *rig.Installation, file string, flags ...string) rig.Command {
	server := into.Instance(0)
	return rig.Run(t, server.Env, slices.Concat([]string{"restore", file, "--data", server.DataDir}, server.Flags, flags)...)
}

// clientAt returns the tenant as a restored installation serves it, with the token that it had before.
func clientAt(tn kit.Tenant, t *testing.T, site *rig.Installation) kit.Tenant {
	tn.T, tn.Site, tn.Client = t, site, tn.For(t).On(site.Instance(0))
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
	site := rig.New(t, 1, kit.AllowLoopback)
	tn, busy, db := kit.NewTenant(t, site), kit.NewTenant(t, site), site.Database(t)
	kit.RandomWrites(tn, 1, 30)
	checkEmails, p, keyed := kit.SeedEmailClaims(tn), tn.NewPerson(), kit.NewUser(kit.NewEmail())
	answer := tn.With(kit.IdempotencyKey, "before the backup").Post("/users", keyed).Want(200)
	document := kit.Upload(p.Client, "licence", "a.pdf", kit.PDF).Want(200).Text("user.documents.0.url")
	link := tn.VerifyToken(p.Email)

	// One delivery has arrived, one waits for its next attempt, and the lock keeps one from being queued.
	r := tn.Subscribe("group.*")
	tn.NewTeam(kit.Object("name", "Delivered"))
	tn.AwaitQuiet(r.Hook, "group.created")
	r.Status.Store(503)
	tn.NewTeam(kit.Object("name", "Waiting"))
	tn.AwaitDelivery(r.Hook, "lastStatus", "503")
	db.Exec(`BEGIN; SELECT FROM webhook_checkpoint FOR SHARE`)
	tn.NewTeam(kit.Object("name", "Not queued"))
	view, checkpoint := tn.Snapshot(), kit.TempFile(t, tn.Audit("checkpoint").Output())

	l := startLoad(busy, 3)
	l.writers.Go(func() {
		for round := 0; round < 1000 && !l.stopped.Load(); round++ {
			busy.Delete(fmt.Sprint("/users/", busy.Post("/users", kit.NewUser(kit.NewEmail())).At("uid")), `{"deleteUserData":true}`)
		}
	})
	rig.Eventually(t, "the load is under way", func() bool { return l.count.Load() >= 20 || t.Failed() })
	file, acknowledged := filepath.Join(t.TempDir(), "rollbook.backup"), int(l.count.Load())
	kit.Mentions(t, kit.CommandLine(t, site)("backup", file).Output(), "Wrote and checked", "master key is NOT in it")
	l.stopped.Store(true)
	l.writers.Wait()
	db.Exec(`ROLLBACK`)
	site.Instance(0).Stop()
	r.Status.Store(200)

	kit.Same(t, "the files", []string{file}, filesOf(t, filepath.Dir(file)))
	if info, err := os.Stat(file); err != nil || info.Mode() != 0o600 {
		t.Errorf("the backup is %v (%v), want the mode 0600", info, err)
	}
	for name, empty := range emptyTargets(site.Instance(0).File("master.key")) {
		t.Run(name, func(t *testing.T) {
			target, sent := empty(t), len(r.Received())
			kit.Mentions(t, restore(t, target, file).Output(), "Restored")
			server := target.Instance(0)
			// Access tokens name their issuer.
			server.Flags = append(server.Flags, kit.AllowLoopback, "--public-url", site.Instance(0).URL())
			server.Start()
			target.Credentials = site.Credentials
			tn, busy := clientAt(tn, t, target), clientAt(busy, t, target)

			kit.Same(t, "the API's view", view, tn.Snapshot())
			tn.Audit("verify", "--checkpoint", checkpoint).Output()
			busy.Audit("verify").Output()
			users := busy.Get("/users?limit=1000").Want(200)
			found := strings.Count(string(users.Body), `"created":true`) + strings.Count(string(users.Body), `"patched":true`)
			if found < acknowledged {
				t.Errorf("%d writes were acknowledged before the backup, and %d are restored", acknowledged, found)
			}
			busy.Post("/users", kit.NewUser(users.Text("users.0.email"))).Want(409)
			checkEmails(tn)
			kit.SameReply(t, answer, tn.With(kit.IdempotencyKey, "before the backup").Post("/users", keyed))

			kit.Same(t, "the document", kit.PDF, string(tn.Bearer(p.Token).Get(document).Want(200).Body))
			tn.Login(p.Email, kit.Password).Want(200)
			tn.BuiltInMail(0, "").Want(200).Is(`{"messages":[]}`)
			tn.Visitor().Post("/api/verify-email", kit.Object("token", link)).Want(200)

			tn.Delete("/teams/"+tn.NewTeam(kit.Object("name", "New")), "").Want(200)
			tn.AwaitQuiet(r.Hook, "group.deleted")
			kit.Same(t, "the deliveries", []string{"delivered", "delivered", "failed", "failed", "delivered"},
				tn.Get(r.Hook+"/deliveries").Want(200).Column("deliveries", "state"))
			kit.Same(t, "the requests", sent+2, len(r.Received()))
		})
	}
}

func TestABackupShowsOneMoment(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, db, dir := kit.NewTenant(t, site), site.Database(t), t.TempDir()
	p, file := tn.NewPerson(), filepath.Join(dir, "rollbook.backup")
	// This is more than the server's buffers hold, so some of the backup has arrived by the time that it waits.
	content := kit.PDF + strings.Repeat("large", 300_000)
	document := kit.Upload(p.Client, "licence", "a.pdf", content).Want(200).Text("user.documents.0.id")

	// This is how a backup finds an erasure that is in the log, and that no projection has carried out yet.
	leaver := tn.NewPerson()
	itsKey := ` WHERE owner LIKE '%` + leaver.ID + `'`
	db.Exec(`CREATE TEMPORARY TABLE spared AS SELECT wrapped FROM data_keys` + itsKey)
	tn.Delete(leaver.Path(), `{"deleteUserData":true}`).Want(200)
	db.Exec(`UPDATE data_keys SET wrapped = (SELECT wrapped FROM spared), erased_at = NULL` + itsKey)

	// backUp has the backup wait at a table that comes after the keys and files, and before the log.
	backUp := func(meanwhile func()) rig.Command {
		db.Exec(`BEGIN; LOCK TABLE signing_keys`)
		defer db.Exec(`ROLLBACK`)
		command := kit.CommandLine(t, site)("backup", file)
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
	kit.Mentions(t, backUp(server.Kill).Refusal(), "no backup was made", "cut short")
	kit.Same(t, "the files", nil, filesOf(t, dir))
	server.Start()
	backUp(func() {
		tn.Delete(p.Path(), `{"deleteUserData":true}`).Want(200)
		tn.Create("late@example.com")
	}).Output()

	target := rig.NewEmpty(t, "", server.File("master.key"))
	restore(t, target, file).Output()
	hasKey := func() []string {
		return target.Database(t).Column(`SELECT (wrapped IS NOT NULL)::text FROM data_keys` + itsKey)
	}
	kit.Same(t, "the leaver has a key before the start", []string{"true"}, hasKey())
	target.Instance(0).Start()
	kit.Same(t, "the leaver has a key after it", []string{"false"}, hasKey())
	tn = clientAt(tn, t, target)
	tn.Get(leaver.Path()).Want(404)
	tn.Create(leaver.Email)
	tn.Post("/users", kit.NewUser(p.Email)).Want(409)
	tn.Create("late@example.com")
	if got := tn.Get(p.Path() + "/documents/" + document).Want(200).Body; string(got) != content {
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
	tn := kit.Refreshed(kit.Tenant{T: t, Site: site, ID: "default", Secret: credentials["clientSecret"].(string)})
	tn.Audit("verify", "--checkpoint", "testdata/backup-1/checkpoint.json").Output()
	kit.Same(t, "the users", []string{"ada@example.com"}, tn.Get("/users").Want(200).Column("users", "email"))
	ada := tn.SignedIn(tn.Login("ada@example.com", kit.Password).Want(200))
	kit.Same(t, "the document", kit.PDF, string(ada.Get(ada.Get("/api/profile").Want(200).Text("user.documents.0.url")).Want(200).Body))
	tn.Post("/users", kit.NewUser("ada@example.com")).Want(409)
	tn.Create("erased@example.com")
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
		kit.Mentions(t, restore(t, site, kit.TempFile(t, content)).Refusal(), "nothing was restored", cause)
	}
	kit.Mentions(t, restore(t, site, t.TempDir()).Refusal(), "not a regular file")
	kit.Mentions(t, restore(t, site, goldenBackup, "--master-key", strings.Repeat("ab", 32)).Refusal(), "master key", "is not that of")
	kit.Mentions(t, rig.Run(t, nil, "restore", goldenBackup, "--data", server.DataDir).Refusal(), "does not hold the master key", "master.key")
	kit.Mentions(t, restore(t, site, goldenBackup, "--check").Output(), "is whole")
	kit.Same(t, "what the refusals and the check created", []string{},
		append(db.Column(`SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'`), filesOf(t, server.DataDir)...))

	restore(t, site, goldenBackup, "--resume-webhooks").Output()
	kit.Same(t, "the deliveries", []string{"pending"}, db.Column(`SELECT state FROM webhook_deliveries`))
	// This is how a restore that was killed before its last step leaves the database.
	db.Exec(`UPDATE log_binding SET store = 'restoring'`)
	kit.Mentions(t, server.Refusal(), "restore", "has not finished")
	restore(t, site, goldenBackup).Output()
	kit.Same(t, "the deliveries", []string{"failed"}, db.Column(`SELECT state FROM webhook_deliveries`))
	before := db.Dump()
	for _, table := range []string{"data_keys", "files", "signing_keys", "idempotency_keys", "link_tokens", "webhook_filters", "claims"} {
		if len(before["public."+table]) == 0 {
			t.Errorf("%s is empty", table)
		}
	}
	kit.Mentions(t, restore(t, site, goldenBackup).Refusal(), "not empty")
	kit.Same(t, "the database", before, db.Dump())

	checkGolden(t, site)
	kit.Mentions(t, restore(t, site, goldenBackup).Refusal(), "not empty")
	taken := kit.TempFile(t, "precious")
	backUp := func(file string) string {
		return rig.Run(t, nil, "backup", file, "--url", server.URL(), "--admin-key", "wrong").Refusal()
	}
	kit.Mentions(t, backUp(taken), "exists already")
	kit.Mentions(t, backUp(taken+"2"), "no backup was made", "refused the admin key")
	kit.Same(t, "the files", []string{taken}, filesOf(t, filepath.Dir(taken)))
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
	kit.Mentions(t, server.Refusal(), "restore", "wait")
	restoring.Kill()
	close(killed)
	cluster.Intercept(nil)
	kit.Mentions(t, server.Refusal(), "restore", "has not finished")

	restore(t, site, goldenBackup).Output()
	kit.Same(t, "events left in PostgreSQL", []string{}, site.Database(t).Column(`SELECT stream FROM events`))
	checkGolden(t, site)

	second := rig.NewEmpty(t, "", goldenMasterKey)
	kit.Mentions(t, restore(t, second, goldenBackup, server.Flags[2:]...).Refusal(), "nothing was restored", "namespace", "not empty")
}
