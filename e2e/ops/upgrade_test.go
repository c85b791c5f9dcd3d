package ops

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// releaseFixture is a folder of files that an earlier release wrote. testdata/README.md describes them.
type releaseFixture string

const release releaseFixture = "testdata/release-55411bd"

func (f releaseFixture) path(name string) string { return filepath.Join(string(f), name) }

func (f releaseFixture) read(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(f.path(name))
	expect.NoError(t, err)
	return string(content)
}

// recorded is the content of expected.json: ids, the credentials that the release issued, and what it answered.
type recorded struct {
	Ada, Erased, Team        string
	Webhook, WebhookSecret   string
	GlobexAda, GlobexSecret  string
	RevokedSecret            string
	PartnerToken, AccountKey string
	Cookie                   string
	CookieExpiry             time.Time
	Settings                 json.RawMessage
	Replies                  map[string]json.RawMessage
}

func TestTheReleasesDatabaseOpensWhole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.NewEmpty(t, "", goldenMasterKey)
	loader := site.Database(t)
	loader.Exec(release.read(t, "database.sql"))
	loader.Close()

	release.check(t, site)
}

func TestTheReleasesBackupOpensWhole(t *testing.T) {
	t.Parallel()
	site := emptyOnThisStore(t, goldenMasterKey)
	restore(t, site, release.path("rollbook.backup")).Output()

	// A restore renumbers the log.
	release.check(t, site, "position", "next")
}

// check starts an installation that holds the fixture's data, reads all of it, and then writes on top of it.
// Replies must equal the release's, except in the ignored fields and in fields that were added since.
func (f releaseFixture) check(t *testing.T, site *rig.Installation, ignored ...string) {
	t.Helper()
	var want recorded
	expect.NoError(t, json.Unmarshal([]byte(f.read(t, "expected.json")), &want))

	server := site.Instance(0)
	server.Flags = append(server.Flags, kit.AllowLoopback)
	server.Start()
	expect.NoError(t, json.Unmarshal([]byte(rig.Run(t, server.Env, "credentials").Output()), &site.Credentials))
	tn := kit.Refreshed(kit.Tenant{T: t, Site: site, ID: "default", Secret: site.Credentials.ClientSecret})
	run := kit.CommandLine(t, site)

	reader := tn.As("AdminToken", site.Credentials.AdminKey)
	for path, reply := range want.Replies {
		sameFields(t, path, api.Parse(string(reply)), reader.Get(path).Want(200).At(""), ignored...)
	}
	sameFields(t, "the settings", api.Parse(string(want.Settings)), tn.Admin().Get("").Want(200).At(""))
	exported := run("export", "--client", tn.ID, "--hashes").Output()
	sameFields(t, "the export", parseLines(f.read(t, "users.jsonl")), parseLines(exported))

	tn.Finds("/users", "ada@example.com", "zofia@example.com")
	tn.Finds(kit.Query("search", "węgrzyn"), "zofia@example.com")
	kit.Mentions(t, tn.Audit("history", "--email", "ada@example.com").Output(), "ada@old.example.com")
	tn.IsGone("/users/" + want.Erased)
	tn.Finds("/users?asOf=2999-01-01", "ada@example.com", "zofia@example.com")
	created := tn.Get("/users/" + want.Ada + "?atVersion=1").Want(200).Text("user.updatedAt")
	tn.Get("/users?email=ada@old.example.com&asOf="+created).Want(200).Has("user.uid", api.JSON(want.Ada))
	kit.Same(t, "traces of the erased user", nil, kit.Traces(t, site, "erased@example.com"))

	kit.Mentions(t, server.File(erasureList), want.Erased)

	verify := func() {
		t.Helper()
		tn.Audit("verify", "--checkpoint", f.path("checkpoint.json")).Output()
		kit.Mentions(t, run("projections", "check").Output(), "No row differs")
	}
	verify()
	want.checkCredentials(tn)
	want.checkSecondTenant(tn)

	ada := tn.SignedIn(tn.Login("ada@example.com", kit.Password).Want(200))
	kit.Same(t, "who signed in", want.Ada, ada.ID)
	tn.Login("ada@example.com", "Wrong-horse-1").Want(401)
	document := ada.Get("/api/profile").Want(200).Text("user.documents.0.url")
	kit.Same(t, "the document", kit.PDF, string(ada.Get(document).Want(200).Body))

	tn.Post("/users", kit.NewUser("ada@example.com")).Want(409)
	for _, free := range []string{"ada@old.example.com", "deleted@example.com", "erased@example.com"} {
		tn.Create(free)
	}
	tn.Patch(ada.Path(), `{"displayName":"Ada Upgraded"}`).Want(200)
	tn.Finds(kit.Query("search", "upgraded"), "ada@example.com")

	// The receiver checks the signature with the secret that the release gave out.
	receiver := kit.NewReceiver(t)
	receiver.Secret = want.WebhookSecret
	tn.Patch("/webhooks/"+want.Webhook, api.JSON(map[string]any{"url": receiver.URL, "disabled": false})).Want(200)
	tn.Delete("/teams/"+want.Team, "").Want(200)
	receiver.HasGot("group.deleted")

	verify()
}

// checkCredentials uses the keys and tokens that the release issued. The tokens in a fixture expire one day.
func (r recorded) checkCredentials(tn kit.Tenant) {
	tn.T.Helper()
	tn.AskToken(r.RevokedSecret).Want(401)
	tn.Visitor().With("X-Api-Key", r.AccountKey).Get("/account").Want(200).Has("uid", api.JSON(r.Ada))

	// Only a token with a valid signature is reported as expired.
	if reply := tn.As("ClientToken", r.PartnerToken).Get("/users"); reply.Status != 200 {
		reply.Want(401).Says("has expired")
	}

	profile := tn.Visitor().With("Cookie", r.Cookie).Get("/api/profile")
	if time.Now().Before(r.CookieExpiry) {
		profile.Want(200).Has("user.email", `"ada@example.com"`)
	} else {
		profile.Want(401)
	}
}

// checkSecondTenant looks at a tenant whose only user has the same email as one in the first.
func (r recorded) checkSecondTenant(first kit.Tenant) {
	first.T.Helper()
	globex := kit.Refreshed(kit.Tenant{T: first.T, Site: first.Site, ID: "globex", Secret: r.GlobexSecret})
	globex.Finds("/users", "ada@example.com")
	globex.IsGone("/users/" + r.Ada)
	globex.Login("ada@example.com", kit.Password).Want(401)
	ada := globex.SignedIn(globex.Login("ada@example.com", "Other-horse-2").Want(200))
	kit.Same(first.T, "who signed in to the second tenant", r.GlobexAda, ada.ID)
	globex.Audit("verify").Output()
}

func parseLines(text string) (values []any) {
	for line := range strings.Lines(text) {
		values = append(values, api.Parse(line))
	}
	return values
}

// sameFields compares two JSON values. It skips the ignored fields, and those that only got has.
func sameFields(t *testing.T, what string, want, got any, ignored ...string) {
	t.Helper()
	kit.Same(t, what, fieldsLike(want, want, ignored), fieldsLike(want, got, ignored))
}

// fieldsLike returns a copy of value with only the fields that model has, at every depth.
func fieldsLike(model, value any, ignored []string) any {
	switch value := value.(type) {
	case map[string]any:
		fields, isObject := model.(map[string]any)
		if !isObject {
			return value
		}
		kept := map[string]any{}
		for name, field := range value {
			if fieldModel, known := fields[name]; known && !slices.Contains(ignored, name) {
				kept[name] = fieldsLike(fieldModel, field, ignored)
			}
		}
		return kept
	case []any:
		items, _ := model.([]any)
		kept := slices.Clone(value)
		for i := range min(len(items), len(value)) {
			kept[i] = fieldsLike(items[i], value[i], ignored)
		}
		return kept
	}
	return value
}
