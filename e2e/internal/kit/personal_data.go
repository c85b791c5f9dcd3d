package kit

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// Traces returns the tables, event stores, files and logs that hold a text in any case, as it is or as bytes.
func Traces(t *testing.T, site *rig.Installation, text string) (places []string) {
	t.Helper()
	contents := site.Dump(t)
	for n, instance := range site.Instances {
		contents[fmt.Sprint("the log of instance ", n)] = []string{instance.Log()}
		contents[fmt.Sprint("the data directory of instance ", n)] = filesIn(t, instance.DataDir)
	}
	return TablesContaining(contents, text)
}

// filesIn returns the name and content of each file below a directory, except the one that is there to hold secrets.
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

// TablesContaining returns the keys of a dump whose rows contain a text, in any case or in hex.
func TablesContaining(contents map[string][]string, text string) (places []string) {
	for place, rows := range contents {
		all := strings.ToLower(strings.Join(rows, "\n"))
		if strings.Contains(all, strings.ToLower(text)) || strings.Contains(all, hex.EncodeToString([]byte(text))) {
			places = append(places, place)
		}
	}
	return places
}

// MarkByPartner creates a user, and puts a marker in all that partners can write. It returns the user's path.
func MarkByPartner(tn Tenant, marker string) string {
	mark := strings.NewReplacer("MARK", marker).Replace
	keyed := func(n int) api.Client { return tn.OnInstance(n).With(IdempotencyKey, Unique(marker)) }
	user := "/users/" + keyed(0).Post("/users", mark(`{"email":"MARK@example.com","password":"MARK-password",
		"firstName":"MARK","lastName":"MARK","attributes":{"MARK":"MARK"}}`)).Want(200).Text("uid")
	keyed(1).Patch(user, mark(`{"email":"MARK2@example.com","photoURL":"https://example.com/MARK","cms":{"status":"MARK"},
		"phoneNumber":"`+MarkedPhone+`","displayName":"MARK","player":{"role":"MARK"},"silverCare":{"status":"MARK"},
		"settings":{"lessons":{"bookmarkedLessonIds":["MARK"]}}}`)).Want(200)
	keyed(0).Put(user+"/attributes", mark(`{"a":["MARK"]}`)).Want(200)
	keyed(1).Post(user+mark("/records/MARK"), mark(`{"MARK":"MARK"}`)).Want(201)
	return user
}

// MarkByUsing has a user put a marker in all that end users can write. It returns the secrets that they came by.
func MarkByUsing(tn Tenant, email, marker string) (secrets []string) {
	mark := strings.NewReplacer("MARK", marker).Replace
	device := tn.Visitor().With("User-Agent", marker)
	idToken := tn.NewIssuer().Token(oidctest.Claims{Subject: marker, Email: email, EmailVerified: true, Name: marker, Provider: marker})
	p := tn.SignedIn(device.Post(AuthAPI+"/signup", mark(`{"firebase_id_token":"`+idToken+`","username":"MARK","profile_data":{"platform":"MARK",
		"notification_settings":{"MARK":"MARK"},"preferences":{"MARK":"MARK"}}}`)).Want(201))
	keyed := func(n int) api.Client { return p.OnInstance(n).With(IdempotencyKey, Unique(marker)) }
	keyed(0).Post("/api/profile/complete", mark(`{"bio":"MARK","location":{"MARK":"MARK"},"accountType":"MARK"}`)).Want(200)
	keyed(1).Post("/api/user/preferences", mark(`{"theme":"MARK"}`)).Want(200)
	Upload(keyed(0), marker, marker, PDF+marker+"-file").Want(200)
	keyed(1).Post("/api/verification/create", Object("id", email, "purpose", marker)).Want(200)
	apiKey := MarkAccount(p, marker)
	markAthlete(p, marker)
	tn.ConfirmReset(tn.ResetToken(email), marker+"-password").Want(200)

	device.Post(AuthAPI+"/login", Object("email", email, "password", "wrong")).Want(401)
	mobile := device.Post(MobileAPI+"/user/login", Object("email", email, "password", marker+"-password")).Want(200)
	jwt := mobile.Text("authorization.jwt")
	cookie := CookieOf(device.Post("/api/auth/session", Object("idToken", jwt)).Want(200))
	return []string{apiKey, idToken, jwt, cookie.Value, mobile.Text("authorization.session_token"), tn.ResetToken(email), marker + "-file"}
}

// MarkAccount puts a marker in every field of a person's account, and ties it to others. It returns an API key.
func MarkAccount(p Person, marker string) string {
	mark := strings.NewReplacer("MARK", marker).Replace
	keyed := func(c api.Client) api.Client { return c.With(IdempotencyKey, Unique(marker)) }
	tn, account := p.Tn, "/accounts/"+p.ID
	keyed(p.Client).Post("/auth/sync", "").Want(200)
	keyed(p.Client).Patch("/account", mark(`{"name":"MARK","legalName":"MARK","contactDetails":[{"type":"MARK","value":"MARK","label":"MARK"}]}`)).Want(200)
	keyed(p.Client).Patch("/account/preferences", mark(`{"communication":{"push":{"channels":["MARK"]}}}`)).Want(200)
	name := keyed(p.Client).Post("/account/names", mark(`{"type":"MARK","name":"MARK"}`)).Want(201).Text("id")
	paper := keyed(p.Client).Post("/account/identifications", mark(`{"type":"MARK","issuer":"MARK","number":"MARK"}`)).Want(201).Text("id")
	key := keyed(p.Client).Post("/account/keys", mark(`{"label":"MARK"}`)).Want(201).Text("key")
	keyed(tn.Visitor().With("X-Api-Key", key)).Post("/account/locations",
		mark(`{"type":"MARK","label":"MARK","address":"MARK","city":"MARK","region":"MARK","postalCode":"MARK","country":"MARK"}`)).Want(201)
	keyed(tn.Client).Patch(account, mark(`{"flags":["MARK"]}`)).Want(200)
	keyed(tn.Client).Patch(account+"/names/"+name, mark(`{"verified":true,"verifiedSource":"MARK"}`)).Want(200)
	keyed(tn.Client).Patch(account+"/identifications/"+paper, mark(`{"status":"verified","verifyProvider":"MARK","verifyReference":"MARK"}`)).Want(200)

	org, colleague := p.OpenOrg(), strings.TrimPrefix(tn.Create(NewEmail()), "/users/")
	tn.Grant(org, colleague, "owner")
	tn.Grant(p.ID, colleague, "member")
	return key
}

// These stand in for the marker where it would not be valid.
const (
	MarkedDevice = "de71ce00-0000-4000-8000-00000000cafe"
	MarkedPhone  = "+15550199887"
)

func markAthlete(p Person, marker string) {
	tn := p.Tn
	tn.With(IdempotencyKey, Unique(marker)).Patch(p.Path()+"/athlete", Object("position", marker)).Want(200)
	tn.Put("/teams/"+tn.NewTeam(`{"name":"Rowers"}`)+"/members/"+p.ID, "").Want(200)
	p.Post(MobileAPI+"/device/"+MarkedDevice, WithToken(marker+"-push")).Want(201)
	p.Notify(marker).Want(200)
}
