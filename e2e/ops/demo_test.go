package ops

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestDemo(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1, "--demo")
	server := site.Instance(0)
	var demo struct {
		Email, Password, BlockedUser, DeletedUser, ErasedUser string
		Keys                                                  []struct{ ClientID, ClientSecret, Scope string }
	}
	if err := json.Unmarshal([]byte(server.File("demo.json")), &demo); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(filepath.Join(server.DataDir, "demo.json")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("demo.json: want mode 0600, got %v, %v", info, err)
	}
	rig.Eventually(t, "the greeting names the demo's file", func() bool { return strings.Contains(server.Stdout(), "demo.json") })
	kit.Same(t, "whether the password is printed", false, strings.Contains(server.Stdout()+server.Log(), demo.Password))

	tn := kit.Tenant{T: t, Site: site, ID: "default", Secret: site.Credentials.ClientSecret}
	tn.Client = tn.As("RevokableToken", tn.Secret)
	users := tn.Get("/users?limit=1000&includeTotal=true").Want(200).Has("total", "248")
	for _, email := range users.Column("users", "email") {
		if !strings.HasSuffix(email, "@example.com") && !strings.HasSuffix(email, ".example.com") {
			t.Errorf("%s could be someone's address", email)
		}
	}
	tn.Get("/accounts/"+demo.BlockedUser).Want(200).Has("account.status", `"blocked"`)
	kit.Same(t, "the deleted user's last event", "user.deleted", last(site.EventTypes(t, "user/default/"+demo.DeletedUser)))
	kit.Same(t, "the erased user's last event", "user.erased", last(site.EventTypes(t, "user/default/"+demo.ErasedUser)))
	letters := strings.Join(tn.BuiltInMail(0, "").Want(200).Column("messages", "text"), "\n")
	kit.Same(t, "the links in the mailbox", 6, strings.Count(letters, "token="))
	kit.Same(t, "the letters in the mailbox, with the notices of changed emails", 24,
		len(tn.BuiltInMail(0, "").Want(200).Column("messages", "to")))

	var keys []string
	for _, key := range demo.Keys {
		keys = append(keys, key.ClientID+" "+key.Scope)
		kit.Tenant{T: t, Site: site, ID: key.ClientID}.Token(key.ClientSecret)
	}
	kit.Same(t, "the keys", []string{"default write", "toy-shop write", "default read", "default audit"}, keys)

	events := tn.Get("/events?limit=1000").Want(200)
	for _, kind := range []string{"user.email_changed", "user.preferences_updated", "session.started", "account.access_granted", "user.group_joined"} {
		kit.Same(t, "whether there is a "+kind, true, slices.Contains(events.Column("events", "type"), kind))
	}
	times, days := events.Column("events", "time"), map[string]bool{}
	for _, at := range times {
		days[at[:len(time.DateOnly)]] = true
	}
	if len(days) < 40 || !slices.IsSorted(times) || last(times) > time.Now().UTC().Format("2006-01-02T15:04:05.000Z") {
		t.Errorf("want events in order over many past weeks, got %d days up to %s", len(days), last(times))
	}
	tn.Audit("verify").Output()

	// What is written afterwards has the real time.
	since := time.Now().Truncate(time.Millisecond)
	tn.Login(demo.Email, demo.Password).Want(200)
	created := tn.Post("/users", kit.NewUser(kit.NewEmail())).Want(200).Text("user.createdAt")
	if at, err := time.Parse(time.RFC3339, created); err != nil || at.Before(since) {
		t.Errorf("a new user was created at %s, before %v", created, since)
	}

	before, file := site.EventTypes(t, ""), server.File("demo.json")
	server.Stop()
	server.Start()
	kit.Same(t, "the log after a second start", before, site.EventTypes(t, ""))
	kit.Same(t, "demo.json after a second start", file, server.File("demo.json"))

	// The demo's app follows the public URL. One that no app may have does not keep the server from starting.
	flags := server.Flags
	for _, publicURL := range []string{"https://id.example.com/auth", "http://id.example.com"} {
		server.Stop()
		server.Flags = slices.Concat(flags, []string{"--public-url", publicURL})
		server.Start()
		apps := tn.Admin().Get("/apps").Want(200).Has("apps.0.redirectUris", `["https://id.example.com/auth/demo/callback"]`)
		kit.Same(t, "the apps", []string{"Demo app"}, apps.Column("apps", "name"))
	}
	kit.Mentions(t, server.Log(), "the demo runs without its app")
}

func last(texts []string) string { return texts[len(texts)-1] }

func TestTheDemoRefusesRealDataAndRealMail(t *testing.T) {
	site := rig.Shared(t)
	serving := site.Instance(0)
	demo := rig.NewInstance(t, slices.Concat(serving.Flags, []string{"--demo"})...)
	demo.Env = []string{"ROLLBOOK_MASTER_KEY=" + serving.File("master.key")}
	kit.Mentions(t, demo.Refusal(), "--demo needs an empty installation", "--data")
	kit.Admin(t, site).Get("/clients/toy-shop").Want(404)

	kit.Mentions(t, rig.NewInstance(t, "--demo", "--smtp-url", "smtp://127.0.0.1", "--mail-from", "post@example.com").Refusal(), "--demo sends no mail")
}
