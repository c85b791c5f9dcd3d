package access

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi/console"
)

// operatorMay says whether a role, limited to the tenant under test, opens a path of consoleScopes.
func operatorMay(role, template string) bool {
	opens := func(scope string) bool {
		for scopes, paths := range consoleScopes {
			if slices.Contains(paths, template) {
				return slices.Contains(strings.Fields(scopes), scope)
			}
		}
		return false
	}
	switch {
	case template == "/console/tenants":
		return true
	case template == "/suspend", template == "/resume", template == "/delete":
		return false
	case role == "admin":
		return opens("read") || !strings.HasPrefix(template, "/console/")
	case role == "support":
		return opens("write") && !strings.Contains(template, "webhook") && !strings.HasSuffix(template, "/release-hold")
	case role == "auditor":
		return opens("audit")
	}
	return opens("read")
}

func TestEachRoleAgainstTheConsolesRoutes(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	ids, other := furnish(tn), kit.NewTenant(t, tn.Site)
	limited := map[string]kit.ConsoleClient{}
	for _, role := range []string{"viewer", "auditor", "support", "admin"} {
		_, limited[role] = tn.SignedInOperator(role, tn.ID)
	}
	_, chief := tn.SignedInOperator("admin")
	_, everywhere := tn.SignedInOperator("support")

	for _, route := range (console.API{}).Routes() {
		template := strings.TrimPrefix(route.Path, "/console/tenants/{clientId}")
		if slices.Contains(consoleOpenToAll, template) {
			continue
		}
		path := ids.Replace(template)
		for role, o := range limited {
			if !operatorMay(role, template) {
				o.Send(route.Method, path).Want(403)
			} else if route.Method == http.MethodGet {
				o.Get(path).Want(200)
			}
		}
		if template != route.Path {
			limited["admin"].Send(route.Method, "/console/tenants/"+other.ID+path).Want(403).Says("no role in this tenant")
			chief.Send(route.Method, "/console/tenants/"+domain.OperatorsTenant+path).Want(404)
			continue
		}
		if route.Method == http.MethodGet {
			chief.Get(path).Want(200)
		}
		if !operatorMay("support", template) {
			everywhere.Send(route.Method, path).Want(403)
		}
	}

	kit.Same(t, "the first page", "/console/tenants/"+tn.ID, limited["viewer"].Get("/console").Header.Get("Location"))
	if list := limited["admin"].Get("/console/tenants").Says(tn.ID); strings.Contains(list.HTML, other.ID) {
		t.Error("a limited operator is shown another tenant")
	}
	limited["admin"].Open("/settings")("host", "login.example.com").Want(403).Says("admin of all tenants")
	limited["admin"].Submit("/settings", "name", "Renamed")
}

func TestSupportCannotGainAWriteKeysPowers(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	_, support := tn.SignedInOperator("support", tn.ID)
	_, admin := tn.SignedInOperator("admin", tn.ID)
	plain, staff, dormant := tn.Create(kit.NewEmail()), tn.Create(kit.NewEmail()), tn.Create(kit.NewEmail())
	tn.Patch(staff, `{"cms":{"status":"active","role":"admin"}}`).Want(200)
	tn.Patch(dormant, `{"cms":{"status":"paused","role":"admin"}}`).Want(200)

	for user, change := range map[string][]string{
		plain:   {"cms.status", "Active", "cms.role", "ADMIN"},
		staff:   {"email", kit.NewEmail()},
		dormant: {"cms.status", "active"},
	} {
		tn.UnchangedBy(func() { support.Open(user + "/edit")(change...).Want(403).Says("may not appoint a CMS admin") })
		admin.Submit(user+"/edit", change...)
	}
	support.Submit(staff+"/edit", "displayName", "Renamed")
	support.Submit(staff+"/edit", "cms.status", "paused")

	held := support.Submit(plain + "/hold").Says("until an admin releases it")
	kit.Same(t, "whether support is offered the release", false, strings.Contains(held.HTML, "/release-hold"))
	support.Post(plain + "/release-hold").Want(403).Says("may not release legal holds")
	admin.Submit(plain + "/release-hold").Says("The hold is released")
}

func TestAnAuditorLearnsWhichOperatorActedAndWhoAppointedThem(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	chief, asChief := tn.SignedInOperator("admin")
	olga, asOlga := tn.SignedInOperator("support", tn.ID)
	user := tn.Create(kit.NewEmail())
	asOlga.Submit(user+"/edit", "email", kit.NewEmail())
	asChief.Submit("/console/operators/"+olga.ID+"/edit", "role", "viewer")
	asChief.Submit("/console/operators/" + olga.ID + "/remove")

	_, secret := tn.NewKey("audit")
	auditor, name := tn.As("RevokableToken", secret), api.JSON("Olga support ("+olga.Email+")")
	auditor.Get(user+"/history").Want(200).Lacks("events.0.actorName").Has("events.1.actorName", name)
	auditor.Get("/events?actor="+olga.ID).Want(200).Has("events.0.actorName", name)
	auditor.Get("/access-log?actor="+olga.ID).Want(200).Has("entries.0.actorName", name)
	kit.Same(t, "whether the export names the operator", false,
		strings.Contains(string(auditor.Get("/audit/export").Want(200).Body), olga.Email))

	byChief := "Olga admin (" + chief.Email + ")"
	history := tn.Operators().Get("/"+olga.ID+"/history").Want(200).Has("events.0.actor.kind", `"admin"`)
	kit.Mentions(t, string(history.Body), byChief, `"viewer"`, "user.deleted")
	tn.Operators().Get("/nobody/history").Want(404).Says("operator not found")
	asChief.Get("/console/operators/"+olga.ID+"/history").Want(200).Says(olga.Email, "by "+byChief+" from 127.0.0.1", "viewer")
	asChief.Get("/console/access-log?kind=change&actor="+chief.ID).Want(200).Says(olga.Email, byChief)

	pages := tn
	pages.ID = domain.OperatorsTenant
	pages.NewBrowser().SignIn(chief.Email, "a wrong password")
	asChief.Get("/console/access-log?actor=anonymous&userId=" + chief.Email).Want(200).Says("Failed sign-in Password " + byChief)
	tn.ConsoleVisitor().Post("/console", "key", "a wrong key").Want(401)
	asChief.Get("/console/access-log?actor=anonymous").Want(200).Says("No known user")
}

func TestAnOperatorCanBeSentIntoASuspendedTenant(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create(kit.NewEmail())
	tn.Admin().Patch("", `{"suspended":true}`).Want(200)
	olga, auditor := tn.SignedInOperator("auditor", tn.ID)
	auditor.Get(user).Want(200)
	auditor.Get("/access-log").Want(200).Says(olga.Email)

	tn.Admin().Delete("?confirm="+tn.ID, "").Want(202)
	tn.Operators().Patch("/"+olga.ID, `{"clients":["default","`+tn.ID+`"]}`).Want(400).Says("which has been deleted")
	auditor.Get("").Want(200)
}

func TestChangingAnOperatorHoldsAtOnce(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	olga, here := tn.SignedInOperator("support", tn.ID)
	there, ada := here.OnInstance(1), tn.NewPerson()

	here.Submit("/users/" + ada.ID + "/block")
	tn.Get("/events?actor="+olga.ID).Want(200).Has("events.0.actor.kind", `"operator"`)

	tn.Operators().Patch("/"+olga.ID, `{"role":"viewer"}`).Want(200).Has("clients", `["`+tn.ID+`"]`)
	there.Post("/users/" + ada.ID + "/unblock").Want(403)
	tn.Operators().Patch("/"+olga.ID, `{"clients":["default"]}`).Want(200).Has("role", `"viewer"`)
	there.Get("/users").Want(403)
	tn.Operators().Patch("/"+olga.ID, `{"clients":null}`).Want(200)
	there.Get("/users").Want(200)
	for _, bad := range []string{`{"clients":[]}`, `{"clients":["nobody-has-this"]}`, `{"clients":["_operators"]}`, `{"role":null}`} {
		tn.Operators().Patch("/"+olga.ID, bad).Want(400)
	}

	tn.Operators().Delete("/"+olga.ID+"/factors", "").Want(204)
	there.Get("/users").Want(401)
	factor := olga.Browser.SignIn(olga.Email, kit.Password)
	olga.Console().Get("/users").Want(401) // A password alone opens nothing.
	there = olga.Enrol(factor).OnInstance(1)
	there.Get("/users").Want(200)

	tn.Operators().Delete("/"+olga.ID, "").Want(204)
	there.Get("/users").Want(401)
	olga.Browser.Open("/console").At("/sign-in")
}

func TestHistoryNamesARemovedOperatorForTheAccessLogsRetention(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn := kit.NewTenant(t, site)
	old, asOld := tn.SignedInOperator("support")
	recent, asRecent := tn.SignedInOperator("admin")
	ada := tn.NewPerson()
	asOld.Submit("/users/" + ada.ID + "/block")
	asRecent.Submit("/users/" + ada.ID + "/unblock")
	auditor, timeline := tn.SignInToConsole(tn.Secret), "/users/"+ada.ID+"/timeline"
	auditor.Get(timeline).Says("Olga support (" + old.Email + ")")

	for days, o := range map[int]kit.Operator{366: old, 364: recent} {
		tn.Operators().Delete("/"+o.ID, "").Want(204)
		auditor.Get("/events").Says(o.Email, "removed")
		site.Database(t).Exec(`UPDATE rollbook_users.deleted_users SET deleted_at = now() - make_interval(days => $1) WHERE id = $2`,
			days, o.ID)
	}
	site.Instance(0).Stop()
	site.Instance(0).Start()
	rig.Eventually(t, "the operator is erased", func() bool { return !strings.Contains(auditor.Get(timeline).HTML, old.Email) })
	auditor.Get(timeline).Want(200).Says(recent.Email)
	kit.Same(t, "where the email shows", nil, kit.Traces(t, site, old.Email))
}

func TestOnlyTheHostedPagesReachTheOperatorsTenant(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	const id = domain.OperatorsTenant
	tn := kit.NewTenant(t, rig.Shared(t))
	olga, signedIn := tn.SignedInOperator("viewer")
	admin, stranger := tn.Admin().Under("/admin/v1/clients"), kit.Anonymous(t, tn.Site)

	admin.Post("", kit.Object("clientId", id)).Want(400)
	admin.Patch("/"+id, `{"mfa":"optional"}`).Want(404)
	admin.Post("/"+id+"/import", `{"users":[{"email":"eve@example.com"}]}`).Want(404)
	stranger.With("AdminToken", tn.Site.Credentials.AdminKey).Get("/api/client/" + id + "/users").Want(404)
	stranger.With("X-Client-Id", id).Post(kit.AuthAPI+"/login", kit.Object("email", olga.Email, "password", kit.Password)).Want(404)
	olga.Browser.Open("/.well-known/openid-configuration").Want(404)
	olga.Browser.Send(kit.HostedForm{Action: "/sign-up", Values: map[string][]string{"email": {kit.NewEmail()}}}).Want(403)
	tn.NewBrowser().Open("/console").Want(404)

	account := olga.Browser.Open("/account").At("/account").Shows(200, olga.Email)
	cookies := olga.Browser.Jar.Cookies(account.URL)
	session := cookies[slices.IndexFunc(cookies, func(c *http.Cookie) bool { return c.Name == "rollbook_sign_in" })]
	stranger.With("Cookie", "session="+session.Value).Get("/api/profile").Want(401)

	signedIn.Post("/console/sign-out").Want(303)
	olga.Browser.Open("/console").At("/sign-in")
}
