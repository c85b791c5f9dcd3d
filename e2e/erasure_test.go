package e2e

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// traces returns the tables, event stores, files and logs that hold a text in any case, as it is or as bytes.
func traces(t *testing.T, site *rig.Installation, text string) (places []string) {
	t.Helper()
	contents := site.Dump(t)
	for n, instance := range site.Instances {
		contents[fmt.Sprint("the log of instance ", n)] = []string{instance.Log()}
		contents[fmt.Sprint("the data directory of instance ", n)] = filesIn(t, instance.DataDir)
	}
	return holding(contents, text)
}

// filesIn returns the name and content of each file below a directory, bar the one that is there to hold secrets.
func filesIn(t *testing.T, dir string) (files []string) {
	t.Helper()
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || entry.Name() == "credentials.json" {
			return err
		}
		content, err := os.ReadFile(path)
		files = append(files, path, string(content))
		return err
	})
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	return files
}

// past returns all that each instance tells of the tenant's past and of some users', by path.
func (tn tenant) past(users ...string) map[string][]string {
	tn.t.Helper()
	paths := []string{"/events?limit=1000", "/audit/export"}
	for _, user := range users {
		paths = append(paths, user+"/history?limit=1000", strings.Replace(user, "/users/", "/accounts/", 1)+"/history?limit=1000")
	}
	replies := map[string][]string{}
	for _, path := range paths {
		for n := range tn.site.Instances {
			replies[path] = append(replies[path], string(tn.on(n).Get(path).Want(200).Body))
		}
	}
	return replies
}

func holding(contents map[string][]string, text string) (places []string) {
	for place, rows := range contents {
		all := strings.ToLower(strings.Join(rows, "\n"))
		if strings.Contains(all, strings.ToLower(text)) || strings.Contains(all, hex.EncodeToString([]byte(text))) {
			places = append(places, place)
		}
	}
	return places
}

// markByPartner creates a user, and puts a marker in all that partners can write. It returns the user's path.
func markByPartner(tn tenant, marker string) string {
	mark := strings.NewReplacer("MARK", marker).Replace
	keyed := func(n int) api.Client { return tn.on(n).With(idempotencyKey, unique(marker)) }
	user := "/users/" + keyed(0).Post("/users", mark(`{"email":"MARK@example.com","password":"MARK-password",
		"firstName":"MARK","lastName":"MARK","attributes":{"MARK":"MARK"}}`)).Want(200).Text("uid")
	keyed(1).Patch(user, mark(`{"email":"MARK2@example.com","photoURL":"https://example.com/MARK","cms":{"status":"MARK"},
		"phoneNumber":"`+markedPhone+`","displayName":"MARK","player":{"role":"MARK"},"silverCare":{"status":"MARK"},
		"settings":{"lessons":{"bookmarkedLessonIds":["MARK"]}}}`)).Want(200)
	keyed(0).Put(user+"/attributes", mark(`{"a":["MARK"]}`)).Want(200)
	keyed(1).Post(user+mark("/records/MARK"), mark(`{"MARK":"MARK"}`)).Want(201)
	return user
}

// markByUsing has a user put a marker in all that end users can write. It returns the secrets that they came by.
func markByUsing(tn tenant, email, marker string) (secrets []string) {
	mark := strings.NewReplacer("MARK", marker).Replace
	device := tn.visitor().With("User-Agent", marker)
	idToken := tn.newIssuer().Token(oidctest.Claims{Subject: marker, Email: email, EmailVerified: true, Name: marker, Provider: marker})
	p := tn.signedIn(device.Post(authAPI+"/signup", mark(`{"firebase_id_token":"`+idToken+`","username":"MARK","profile_data":{"platform":"MARK",
		"notification_settings":{"MARK":"MARK"},"preferences":{"MARK":"MARK"}}}`)).Want(201))
	keyed := func(n int) api.Client { return p.on(n).With(idempotencyKey, unique(marker)) }
	keyed(0).Post("/api/profile/complete", mark(`{"bio":"MARK","location":{"MARK":"MARK"},"accountType":"MARK"}`)).Want(200)
	keyed(1).Post("/api/user/preferences", mark(`{"theme":"MARK"}`)).Want(200)
	upload(keyed(0), marker, marker, pdf+marker+"-file").Want(200)
	keyed(1).Post("/api/verification/create", object("id", email, "purpose", marker)).Want(200)
	apiKey := markAccount(p, marker)
	markAthlete(p, marker)
	tn.confirmReset(tn.resetToken(email), marker+"-password").Want(200)

	device.Post(authAPI+"/login", object("email", email, "password", "wrong")).Want(401)
	mobile := device.Post(mobileAPI+"/user/login", object("email", email, "password", marker+"-password")).Want(200)
	jwt := mobile.Text("authorization.jwt")
	cookie := cookieOf(device.Post("/api/auth/session", object("idToken", jwt)).Want(200))
	return []string{apiKey, idToken, jwt, cookie.Value, mobile.Text("authorization.session_token"), tn.resetToken(email), marker + "-file"}
}

// markAccount puts a marker in every field of a person's account, and ties it to others. It returns an API key.
func markAccount(p person, marker string) string {
	mark := strings.NewReplacer("MARK", marker).Replace
	keyed := func(c api.Client) api.Client { return c.With(idempotencyKey, unique(marker)) }
	tn, account := p.tn, "/accounts/"+p.id
	keyed(p.Client).Post("/auth/sync", "").Want(200)
	keyed(p.Client).Patch("/account", mark(`{"name":"MARK","legalName":"MARK","contactDetails":[{"type":"MARK","value":"MARK","label":"MARK"}]}`)).Want(200)
	keyed(p.Client).Patch("/account/preferences", mark(`{"communication":{"push":{"channels":["MARK"]}}}`)).Want(200)
	name := keyed(p.Client).Post("/account/names", mark(`{"type":"MARK","name":"MARK"}`)).Want(201).Text("id")
	paper := keyed(p.Client).Post("/account/identifications", mark(`{"type":"MARK","issuer":"MARK","number":"MARK"}`)).Want(201).Text("id")
	key := keyed(p.Client).Post("/account/keys", mark(`{"label":"MARK"}`)).Want(201).Text("key")
	keyed(tn.visitor().With("X-Api-Key", key)).Post("/account/locations",
		mark(`{"type":"MARK","label":"MARK","address":"MARK","city":"MARK","region":"MARK","postalCode":"MARK","country":"MARK"}`)).Want(201)
	keyed(tn.Client).Patch(account, mark(`{"flags":["MARK"]}`)).Want(200)
	keyed(tn.Client).Patch(account+"/names/"+name, mark(`{"verified":true,"verifiedSource":"MARK"}`)).Want(200)
	keyed(tn.Client).Patch(account+"/identifications/"+paper, mark(`{"status":"verified","verifyProvider":"MARK","verifyReference":"MARK"}`)).Want(200)

	org, colleague := p.openOrg(), strings.TrimPrefix(tn.create(newEmail()), "/users/")
	tn.grant(org, colleague, "owner")
	tn.grant(p.id, colleague, "member")
	return key
}

// These stand in for the marker where it would not be valid.
const (
	markedDevice = "de71ce00-0000-4000-8000-00000000cafe"
	markedPhone  = "+15550199887"
)

func markAthlete(p person, marker string) {
	tn := p.tn
	tn.With(idempotencyKey, unique(marker)).Patch(p.path()+"/athlete", object("position", marker)).Want(200)
	tn.Put("/teams/"+tn.newTeam(`{"name":"Rowers"}`)+"/members/"+p.id, "").Want(200)
	p.Post(mobileAPI+"/device/"+markedDevice, withToken(marker+"-push")).Want(201)
	p.notify(marker).Want(200)
}

func TestErasureLeavesNoTrace(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn := newTenant(t, site).open()
	const marker = "zqxmarker"
	mark := strings.NewReplacer("MARK", marker).Replace
	keyed := func(n int) api.Client { return tn.on(n).With(idempotencyKey, unique(marker)) }
	bystander := tn.create("bystander@example.com")
	tn.subscribe() // Its address is refused, so every delivery stays queued.

	user := markByPartner(tn, marker)
	keyed(0).Patch(user, mark(`{"MARK":1}`)).Want(400)
	keyed(1).Post("/users", newUser(mark("MARK2@example.com"))).Want(409)
	tn.finds(query("search", marker), mark("MARK2@example.com"))
	tn.signUpToken(mark("MARK3@example.com"))
	secrets := markByUsing(tn, mark("MARK3@example.com"), marker)
	selfMade := "/users/" + tn.Get(query("email", mark("MARK3@example.com"))).Want(200).Text("user.uid")

	// Only the read models hold personal data in the clear, even before the erasure.
	before := traces(t, site, marker)
	if len(before) == 0 || slices.ContainsFunc(before, func(place string) bool { return !strings.HasPrefix(place, "rollbook_") }) {
		t.Errorf("the marker is in %q, want it in read models alone", before)
	}
	told := tn.past(user, selfMade)
	same(t, "the replies that show the marker", len(told), len(holding(told, marker)))
	for _, secret := range []string{marker + "-push", "$argon2"} {
		same(t, "replies that show "+secret, nil, holding(told, secret))
	}
	checkpoint := saved(t, tn.audit("checkpoint").Output())
	for _, secret := range append(secrets, marker+"-password", tn.secret, site.Credentials.AdminKey, site.Credentials.ClientSecret) {
		same(t, "places that hold a secret", nil, append(traces(t, site, secret), holding(told, secret)...))
	}

	outline := append(site.Outline(t, tn.stream(user)), "user.deleted", "user.erased")
	keyed(1).Delete(user, "").Want(200)
	tn.Delete(selfMade, "").Want(200)
	check := func() {
		t.Helper()
		told := tn.past(user, selfMade)
		for _, text := range []string{marker, markedDevice, markedPhone} {
			same(t, "places that hold "+text, nil, append(traces(t, site, text), holding(told, text)...))
		}
		tn.audit("verify", "--checkpoint", checkpoint).Output()
		same(t, "the stream", outline, site.Outline(t, tn.stream(user)))
		db := site.Database(t)
		same(t, "the key", []string{"erased"}, db.Column(`SELECT coalesce(wrapped::text, 'erased') FROM data_keys WHERE owner = $1`, tn.stream(user)))
		same(t, "kept replies", []string{}, db.Column(`SELECT reply::text FROM idempotency_keys WHERE owner = ANY($1) AND reply IS NOT NULL`,
			[]string{tn.stream(user), tn.stream(selfMade)}))
		for _, table := range []string{"files", "outbox", "link_tokens", "verification_codes", "rollbook_sessions.sessions", "rollbook_accounts.syncs"} {
			same(t, "the rows of "+table, []string{}, db.Column(`SELECT whole::text FROM `+table+` whole`))
		}
		tn.isGone(user)
		tn.Get(bystander).Want(200)
	}
	check()
	commandLine(t, site)("projections", "rebuild").Output()
	check()
	replay(t, site)
	check()
}

func TestAnErasureThatIsCutShortFinishesByItself(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server := newTenant(t, site), site.Instance(0)
	const marker = "zqxmarker"
	loner, member := tn.newPerson(), tn.newPerson()
	markAccount(member, marker)
	upload(loner.Client, marker, marker, pdf).Want(200)
	tn.Patch(loner.path(), object("email", marker+"@example.com")).Want(200)
	tn.resetToken(marker + "@example.com")

	// One erasure is stored but not carried out; the other has yet to leave its organisation.
	release := site.Database(t).BlockProjections()
	var requests sync.WaitGroup
	for _, p := range []person{loner, member} {
		requests.Go(func() { _, _ = tn.Try("DELETE", p.path(), "") })
	}
	rig.Eventually(t, "both have begun", func() bool {
		return slices.Contains(site.Outline(t, tn.stream(loner.path())), "user.erased") &&
			slices.Contains(site.Outline(t, tn.stream(member.path())), "account.leaving_started")
	})
	server.Kill()
	requests.Wait()
	release()
	db := site.Database(t)
	erased := func() int { return len(db.Column(`SELECT owner FROM data_keys WHERE wrapped IS NULL`)) }
	same(t, "the keys that the crash left destroyed", 0, erased())

	server.Start()
	rig.Eventually(t, "both keys are destroyed", func() bool { return erased() == 2 })
	same(t, "places that hold the marker", nil, append(traces(t, site, marker), holding(tn.past(loner.path(), member.path()), marker)...))
	same(t, "files and mail", []string{}, db.Column(`SELECT 'file' FROM files UNION SELECT 'mail' FROM outbox`))
}

func TestALostKeyIsNotTakenForAnErasure(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, server, db := newTenant(t, site), site.Instance(0), site.Database(t)
	user := tn.create("lost@example.com")
	server.Stop()

	db.Exec(`CREATE TEMPORARY TABLE backup AS SELECT * FROM data_keys`)
	db.Exec(`DELETE FROM data_keys WHERE owner = $1`, tn.stream(user))
	server.Start()
	tn.Patch(user, `{"locale":"en"}`).Want(500)
	server.Stop()

	// A replay halts at the user's first event, says why, and goes on once the key is back.
	db.DropReadModels()
	server.Launch()
	rig.Eventually(t, "the log names the stream", func() bool { return strings.Contains(server.Remarks(), tn.stream(user)) })
	mentions(t, server.Remarks(), "key", "missing")
	same(t, "whether the server is ready", false, server.Ready())

	db.Exec(`INSERT INTO data_keys SELECT * FROM backup ON CONFLICT DO NOTHING`)
	server.AwaitReady()
	tn.Get(user).Want(200).Has("user.email", `"lost@example.com"`)
}
