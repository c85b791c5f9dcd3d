package ops

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/faultpoint"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func rotationArgs(server *rig.Instance) []string {
	return slices.Concat([]string{"master-key", "rotate", "--data", server.DataDir}, server.Flags)
}

func rotate(t *testing.T, server *rig.Instance, env ...string) rig.Command {
	t.Helper()
	return rig.Run(t, slices.Concat(server.Env, env), rotationArgs(server)...)
}

// emptyOnThisStore returns an installation that has never started.
func emptyOnThisStore(t *testing.T, masterKey string) *rig.Installation {
	t.Helper()
	if rig.StoreUnderTest() == rig.ESDB {
		return rig.NewEmpty(t, esdbtest.URL(t), masterKey)
	}
	return rig.NewEmpty(t, "", masterKey)
}

// defaultTenant signs in with the installation's present credentials.
func defaultTenant(t *testing.T, site *rig.Installation) kit.Tenant {
	t.Helper()
	return kit.Refreshed(kit.Tenant{T: t, Site: site, ID: "default", Secret: site.Credentials.ClientSecret})
}

// masterKeyRunbook returns the shell examples of that section of the manual.
func masterKeyRunbook(t *testing.T) (blocks []string) {
	t.Helper()
	page, err := os.ReadFile("../../docs/reference/leaks.md")
	expect.NoError(t, err)
	_, section, _ := strings.Cut(string(page), "\n## The master key\n")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1) {
		blocks = append(blocks, block[1])
	}
	kit.Same(t, "the runbook's steps", 2, len(blocks))
	return blocks
}

func TestAfterItsRunbookTheOldMasterKeyOpensNoDoor(t *testing.T) {
	needPrograms(t, "bash")
	t.Parallel()
	site, work := rig.New(t, 1), t.TempDir()
	server, old := site.Instance(0), site.Credentials
	// The address is the issuer of access tokens, so they would fail on another whatever their key.
	server.Listen = strings.TrimPrefix(server.URL(), "http://")
	oldKey := server.File("master.key")
	paste := func(block string) {
		t.Helper()
		script := `program=$1 DATA=$2; cd "$3"; export ROLLBOOK_URL=$4; shift 4; flags=("$@"); set -eux -o pipefail
			rollbook() { if [ "$1" = master-key ]; then "$program" "$@" "${flags[@]}"; else "$program" "$@"; fi; }` + "\n"
		args := []string{"-c", script + block, "runbook", server.Binary, server.DataDir, work, server.URL()}
		runProgram(t, "bash", append(args, server.Flags...)...)
	}

	tn := defaultTenant(t, site)
	ada, guarded := tn.NewPerson(), tn.NewPerson()
	cookie, console := ada.Browser(), tn.SignInToConsole(old.AdminKey)
	factor := guarded.EnrolTOTP()
	mfaToken := kit.MFAToken(tn.Login(guarded.Email, kit.Password))
	customToken := tn.Post("/users", kit.NewUser(kit.NewEmail())).Want(200).Text("customToken")
	resetToken := tn.ResetToken(ada.Email)
	_, otherSecret := tn.NewKey("write")
	otherToken := tn.Token(otherSecret)
	keyed, counted := tn.As("RevokableToken", otherSecret).With(kit.IdempotencyKey, "guessable"), ada.Path()+"/records/notes"
	keyed.Post(counted, `{"n":1}`).Want(201)
	kit.NewDevice(ada.Client, "push")
	oldCA := string(tn.Get("/device-ca").Want(200).Body)
	checkpoint := kit.TempFile(t, tn.Audit("checkpoint").Output())
	before := filepath.Join(work, "before.backup")
	kit.CommandLine(t, site)("backup", before).Output()
	suspended, deleted := kit.NewTenant(t, site), kit.NewTenant(t, site)
	suspendedCA := string(suspended.Get("/device-ca").Want(200).Body)
	deleted.Get("/device-ca").Want(200)
	suspended.Admin().Patch("", `{"suspended":true}`).Want(200)
	deleted.Admin().Delete("?confirm="+deleted.ID, "").Want(202)
	const wrappedKeys = `
		SELECT wrapped::text FROM data_keys WHERE wrapped IS NOT NULL UNION SELECT wrapped::text FROM purpose_keys
		UNION SELECT sealed::text FROM signing_keys`
	db := site.Database(t)
	wrapped := db.Column(wrappedKeys)

	kit.Mentions(t, rotate(t, server).Refusal(), "stop every instance")
	kit.Same(t, "the key after a refusal", oldKey, server.File("master.key"))
	server.Stop()
	runbook := masterKeyRunbook(t)
	paste(runbook[0])

	stale := rig.NewInstance(t, server.Flags...)
	stale.Env = []string{"ROLLBOOK_MASTER_KEY=" + oldKey}
	kit.Mentions(t, stale.Refusal(), "master key", "was replaced")
	stale.Env = []string{"ROLLBOOK_MASTER_KEY=" + server.File("master.key"), "ROLLBOOK_ADMIN_KEY=" + old.AdminKey}
	kit.Mentions(t, stale.Refusal(), "ROLLBOOK_ADMIN_KEY", "was replaced")
	server.Start()
	paste(runbook[1])

	kit.Admin(t, site).Get("/clients").Want(401)
	tn.AskToken(old.ClientSecret).Want(401)
	tn.As("ClientToken", otherToken).Get("/users").Want(401)
	ada.Get("/api/profile").Want(401)
	tn.Visitor().Post(kit.AuthAPI+"/custom-token", kit.Object("token", customToken)).Want(401)
	tn.PassFactor(mfaToken, factor.Code(1)).Want(401)
	tn.ConfirmReset(resetToken, "Other-horse-2").Want(400)
	console.Get("/console/mail").Want(401)
	kit.Same(t, "what is left of operations' secrets", []string{},
		db.Column(`SELECT operation_id::text FROM idempotency_keys WHERE salt <> '' OR reply IS NOT NULL`))
	keyed.Post(counted, `{"n":1}`).Want(410).Says("master key was replaced")
	keyed.Get(counted).Want(200).Has("records.0.data.n", "1").Lacks("records.1")
	for _, value := range db.Column(wrappedKeys) {
		kit.Same(t, "whether a key is still wrapped as before", false, slices.Contains(wrapped, value))
	}

	// What did not follow from the master key goes on working.
	site.Credentials = server.Credentials()
	tn = defaultTenant(t, site)
	suspended.Admin().Patch("", `{"suspended":false}`).Want(200)
	kit.Same(t, "whether a suspended tenant keeps its CA", false,
		suspendedCA == string(kit.Refreshed(suspended).Get("/device-ca").Want(200).Body))
	tn.Token(otherSecret)
	tn.SignInToConsole(site.Credentials.AdminKey).Get("/console/mail").Want(200)
	cookie.Get("/api/profile").Want(200)
	tn.PassFactor(kit.MFAToken(tn.Login(guarded.Email, kit.Password)), factor.Code(1)).Want(200)
	tn.Post("/users", kit.NewUser(ada.Email)).Want(409)
	kit.NewDevice(tn.SignedIn(tn.Login(ada.Email, kit.Password).Want(200)).Client, "push")
	kit.Same(t, "whether the device CA is the old one", false, oldCA == string(tn.Get("/device-ca").Want(200).Body))
	tn.Audit("verify", "--checkpoint", checkpoint).Output()

	// Each backup restores with the key of its time.
	kept, err := filepath.Glob(filepath.Join(server.DataDir, "master.key.*"))
	expect.NoError(t, err)
	kit.Same(t, "the files beside master.key", 1, len(kept))
	kit.Same(t, "the key that was kept", oldKey, server.File(filepath.Base(kept[0])))
	refusal := rig.Run(t, nil, "restore", before, "--check", "--data", server.DataDir).Refusal()
	kit.Mentions(t, refusal, "before a rotation", filepath.Base(kept[0]))
	for _, backup := range []struct {
		file, key   string
		credentials rig.Credentials
	}{{before, oldKey, old}, {filepath.Join(work, "rotated.backup"), server.File("master.key"), site.Credentials}} {
		restored := emptyOnThisStore(t, backup.key)
		restore(t, restored, backup.file).Output()
		restored.Instance(0).Start()
		restored.Credentials = backup.credentials
		there := defaultTenant(t, restored)
		there.Post("/users", kit.NewUser(ada.Email)).Want(409)
		there.Audit("verify", "--checkpoint", checkpoint).Output()
	}
}

func TestARotationSurvivesAKillAfterEachStep(t *testing.T) {
	t.Parallel()
	binary, site := rig.BuildWithFaultPoints(t), rig.New(t, 1)
	server, tn := site.Instance(0), defaultTenant(t, site)
	ada, ca := tn.NewPerson(), string(tn.Get("/device-ca").Want(200).Body)
	checkpoint := kit.TempFile(t, tn.Audit("checkpoint").Output())

	for round, step := range []struct {
		point  faultpoint.Point
		starts bool
	}{
		{faultpoint.AfterSavingNextKey, true},
		{faultpoint.AfterRewrapping, true},
		{faultpoint.AfterSwitchingKeys, false},
		{faultpoint.AfterReplacingSecret, false},
		{faultpoint.AfterReplacingCAs, false},
		{faultpoint.AfterKeepingOldKey, false},
		{faultpoint.AfterInstallingKey, false},
		{faultpoint.AfterSavingCredentials, false},
	} {
		t.Log(step.point)
		server.Stop()
		oldKey, oldSecret := server.File("master.key"), site.Credentials.ClientSecret
		env := []string{faultpoint.EnvVar + "=" + string(step.point)}
		kit.Mentions(t, rig.RunBinary(t, binary, env, rotationArgs(server)...).Failure(), "killed")
		if step.starts {
			server.Start()
			defaultTenant(t, site).Get(ada.Path()).Want(200)
			server.Stop()
		} else {
			kit.Mentions(t, server.Refusal(), "run `rollbook master-key rotate` again")
		}
		kit.Mentions(t, rotate(t, server).Output(), "the first secret", "device CA of these clients: default", "master.key.old-")

		kept, err := filepath.Glob(filepath.Join(server.DataDir, "master.key.*"))
		expect.NoError(t, err)
		kit.Same(t, "the number of old keys", round+1, len(kept))
		kit.Same(t, "whether the old key is kept", true,
			slices.ContainsFunc(kept, func(path string) bool { return server.File(filepath.Base(path)) == oldKey }))
		server.Start()
		site.Credentials = server.Credentials()
		tn = defaultTenant(t, site)
		tn.AskToken(oldSecret).Want(401)
		tn.Post("/users", kit.NewUser(ada.Email)).Want(409)
		oldCA := ca
		ca = string(tn.Get("/device-ca").Want(200).Body)
		kit.Same(t, "whether the device CA is the old one", false, ca == oldCA)
		kit.Same(t, "the number of device CAs so far", round+2, len(site.EventTypes(t, "device_ca/default")))
	}
	tn.Audit("verify", "--checkpoint", checkpoint).Output()
}

func TestAnInstanceThatWasCutOffDuringARotationServesNoMore(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 2)
	first, frozen := site.Instance(0), site.Instance(1)
	tn := defaultTenant(t, site)
	first.Stop()
	frozen.Signal(syscall.SIGSTOP)
	site.Database(t).Exec(`
		SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`)
	rotate(t, first).Output()
	frozen.Signal(syscall.SIGCONT)
	rig.Eventually(t, "the instance finds its key replaced", func() bool {
		return strings.Contains(frozen.Log(), "was replaced by")
	})
	tn.OnInstance(1).Post("/users", kit.NewUser(kit.NewEmail())).Want(503)
}

func TestTheReleasesInstallationPassesARotation(t *testing.T) {
	t.Parallel()
	site := emptyOnThisStore(t, goldenMasterKey)
	if rig.StoreUnderTest() == rig.Postgres {
		loader := site.Database(t)
		loader.Exec(release.read(t, "database.sql"))
		loader.Close()
	} else {
		restore(t, site, release.path("rollbook.backup")).Output()
	}
	var was recorded
	expect.NoError(t, json.Unmarshal([]byte(release.read(t, "expected.json")), &was))
	server, newKey := site.Instance(0), masterkey.Generate()
	credentials := func() (c rig.Credentials) {
		expect.NoError(t, json.Unmarshal([]byte(rig.Run(t, server.Env, "credentials").Output()), &c))
		return c
	}
	old := credentials()

	const newKeyIs = "ROLLBOOK_NEW_MASTER_KEY="
	kit.Mentions(t, rotate(t, server).Refusal(), "ROLLBOOK_NEW_MASTER_KEY")
	kit.Mentions(t, rotate(t, server, newKeyIs+"short").Refusal(), "32 random bytes")
	kit.Mentions(t, rotate(t, server, newKeyIs+goldenMasterKey).Refusal(), "the same")
	report := rotate(t, server, newKeyIs+newKey).Output()
	kit.Mentions(t, report, "Set ROLLBOOK_MASTER_KEY")
	kit.Same(t, "the report of a repeat", report, rotate(t, server, newKeyIs+newKey).Output())
	kit.Mentions(t, rotate(t, server, newKeyIs+masterkey.Generate()).Refusal(), "earlier rotation")
	kit.Same(t, "the files in the data directory", 0, len(filesOf(t, server.DataDir)))
	kit.Mentions(t, server.Refusal(), "was replaced")
	server.Env = []string{"ROLLBOOK_MASTER_KEY=" + newKey}
	kit.Mentions(t, rotate(t, server, newKeyIs+goldenMasterKey).Refusal(), "cannot be used again")

	server.Flags = append(server.Flags, kit.AllowLoopback)
	server.Start()
	site.Credentials = credentials()
	tn := defaultTenant(t, site)
	tn.AskToken(old.ClientSecret).Want(401)
	tn.As("AdminToken", old.AdminKey).Get("/users").Want(401)
	tn.As("ClientToken", was.PartnerToken).Get("/users").Want(401).Says("not valid")

	tn.Audit("verify", "--checkpoint", release.path("checkpoint.json")).Output()
	tn.Post("/users", kit.NewUser("ada@example.com")).Want(409)
	tn.IsGone("/users/" + was.Erased)
	was.checkSecondTenant(tn)
	ada := tn.SignedIn(tn.Login("ada@example.com", kit.Password).Want(200))
	document := ada.Get("/api/profile").Want(200).Text("user.documents.0.url")
	kit.Same(t, "the document", kit.PDF, string(ada.Get(document).Want(200).Body))
	kit.NewDevice(ada.Client, "push")
	receiver := kit.NewReceiver(t)
	receiver.Secret = was.WebhookSecret
	tn.Patch("/webhooks/"+was.Webhook, `{"url":"`+receiver.URL+`","disabled":false}`).Want(200)
	tn.Delete("/teams/"+was.Team, "").Want(200)
	receiver.HasGot("group.deleted")
}
