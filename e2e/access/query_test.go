package access

import (
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// Each request would succeed but for what is added to it. A documented parameter that its handler
// never reads would pass with a NUL, and one that the route does not declare would be called unknown.
func TestNoPartnerOrAdminRouteIgnoresInput(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	for route, row := range access {
		if !strings.Contains(route, " /api/client/") && !strings.Contains(route, " /admin/") {
			continue
		}
		t.Run(route, func(t *testing.T) {
			served := slices.IndexFunc(credentials, func(c credential) bool { return row.audience.refusal(c.power) == 0 })
			client, method, path, body := s.in(t).aim(route, credentials[served])
			path, _, _ = strings.Cut(path, "?")
			client.Do(method, path+"?nonsense=1", body).Want(400).Says("nonsense is not a known parameter")
			for _, name := range api.QueryParameters(route) {
				client.Do(method, path+"?"+name+"=%00", body).Want(400).Says(name + " must not contain")
				client.Do(method, path+"?"+name+"x=1", body).Want(400).Says("the nearest is " + name + " ")
			}
			if method != "GET" && !api.TakesBody(route) {
				client.Do(method, path, `{"dryRun":true}`).Want(400).Says("dryRun is not a known field")
			}
		})
	}
}

func TestAMistypedQueryIsRefusedWithTheNearestName(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	for path, want := range map[string]string{
		"/users?createdAfter=2026-01-01":            "createdAfter is not a known parameter",
		"/users?attributekey=a&attributeValue=1":    "the nearest is attributeKey",
		"/teams?asOf=2026-01-01":                    "asOf is not a known parameter",
		"/users?%ff%00=1":                           "is not a known parameter",
		"/users?email=a@example.com&userType=admin": "userType must be one of",
		"/accounts/" + p.ID + "?asOf=2026-01-01":    "this route takes none",
		"/accounts?type=organisation":               "the nearest is organization",
		p.Path() + "?as_of=2026-01-01":              "the nearest is asOf",
		"/events?type=user.email_change":            "the nearest is user.email_changed",
		"/events?type=users.*":                      "the nearest is user.*",
		"/events?actor=client":                      "actor must be the id",
	} {
		tn.Get(path).Want(400).Says(want)
	}
	tn.Get("/users?_=1700000000&_t=%00").Want(200).Has("users.0.uid", api.JSON(p.ID))
	tn.As("ClientToken", "wrong").Get("/users?nonsense=1").Want(401)
	p.Get("/api/profile?utm_source=mail").Want(200)
}

func TestAccountsAreListedByATypeThatWasRetired(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"accountTypes":[{"name":"club"},{"name":"guild"}]}`)
	club := tn.Post("/accounts", kit.Object("ownerId", tn.NewPerson().ID, "type", "club")).Want(201).Text("account.uid")
	tn.Get("/accounts?type=guild").Want(200).Has("accounts", `[]`)
	tn.Configure(`{"accountTypes":null}`)
	kit.Same(t, "the clubs", []string{club}, tn.Get("/accounts?type=club").Want(200).Column("accounts", "uid"))
	tn.Get("/accounts?type=club&status=blocked").Want(200).Has("accounts", `[]`)
}

func TestAMistypedDryRunImportsNothing(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.UnchangedBy(func() {
		for _, query := range []string{"dryrun=true", "dry_run=true", "dryRun", "dryRun="} {
			tn.Admin().Post("/import?"+query, `{"users":[{"email":"ada@example.com"}]}`).Want(400).Says("dryRun")
		}
	})
}

func TestTheFeedSelectsAFamilyOfTypes(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	tn.Patch(p.Path(), kit.Object("email", kit.NewEmail())).Want(200)
	tn.Create(kit.NewEmail())
	for _, others := range []string{"", "&userId=" + p.ID, "&actor=" + tn.KeyID} {
		all := tn.Get("/events?type=*" + others).Want(200)
		var want []string
		for i, id := range all.Column("events", "id") {
			if strings.HasPrefix(all.Column("events", "type")[i], "user.") {
				want = append(want, id)
			}
		}
		if len(want) < 2 {
			t.Fatalf("%v\nwant several events of users", all)
		}
		kit.Same(t, "user.*"+others, want, kit.EventIDs(tn.Client, "/events?type=user.*"+others+"&"))
	}
}

func TestAnIdempotencyKeyIsTiedToTheQuery(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user, keyed := tn.Create(kit.NewEmail()), tn.With(kit.IdempotencyKey, "delete")
	first := keyed.Delete(user+"?deleteUserData=false&_=1", "").Want(200)
	keyed.Delete(user+"?deleteUserData=true", "").Want(422)
	keyed.Delete(user, "").Want(422)
	kit.SameReply(t, first, keyed.Delete(user+"?_=2&deleteUserData=f%61lse", "").HasHeader("Idempotent-Replayed", "true"))
}
