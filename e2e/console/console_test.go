package console

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAUsersLifeInTheConsole(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	o := tn.SignInToConsole(tn.Secret)
	o.Get("/users").Says("No users yet")
	create := o.Open("/new-user")
	create("email", "no address", "firstName", "Grace", "lastName", "Quill", "password", "a secret phrase", "attributes", "{\n,}").
		Want(400).Says("not valid JSON, on line 2")
	refused := create("email", "no address", "firstName", "Grace", "lastName", "Quill", "password", "a secret phrase").Want(400)
	if !strings.Contains(refused.HTML, `value="no address"`) || strings.Contains(refused.HTML, "a secret phrase") {
		t.Error("a refused form must keep what was typed, but for the password")
	}
	o.Submit("/new-user", "email", "grace@example.com", "firstName", "Grace", "lastName", "Quill", "password", kit.Password,
		"attributes", `{"big": 750727362669608961}`).Says("The user is created", "750727362669608961")
	grace := tn.SignedIn(tn.Login("grace@example.com", kit.Password).Want(200))
	at := grace.Path()
	kit.Mentions(t, o.Get("/users?search="+grace.ID).Want(303).Header.Get("Location"), at)

	o.Submit(at+"/edit", "displayName", "G. Quill", "personalInfo.height", "170.50", "player.status", "")
	o.Submit(at+"/attributes", "attributes", `{"plan": "pro"}`)
	tn.Get(at).Has("user.personalInfo", `{"firstName":"Grace","lastName":"Quill","height":170.50}`).Has("user.attributes", `{"plan":"pro"}`).Lacks("user.player")

	licence := kit.Upload(grace.Client, "mcdnLicense", "licence.pdf", kit.PDF).Want(200).Text("user.mcdnLicense.url")
	o.Get(at+"/timeline").Says("document …"+licence[len(licence)-8:]+".", "licence.pdf")

	o.Get(at + "/sessions").Says("Active Password")
	o.Submit(at + "/block").Says("Blocked")
	o.Get(at + "/sessions").Says("Ended Password")
	grace.Get(kit.AuthAPI + "/me").Want(401)
	tn.Login("grace@example.com", kit.Password).Want(403)
	o.Submit(at + "/unblock")
	tn.Login("grace@example.com", kit.Password).Want(200)
	o.Get("").Says("Users 1 today", "Sign-ups 1 in 30 days", "Sign-ins 2 in 30 days")

	o.Submit(at+"/delete").Says("The user is deleted", "G. Quill")
	if erased := o.Submit(at + "/erase").Says("Its data was erased"); strings.Contains(erased.HTML, "Quill") {
		t.Error("the timeline still names an erased user")
	}
	o.Get(at).Want(404)
	o.Get("").Says("No users yet", "Sign-ups 1 in 30 days")
}

func TestAStalePageOfTheConsoleUndoesNoLaterChange(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	ada := tn.Create(kit.NewEmail())
	save := tn.SignInToConsole(tn.Secret).Open(ada + "/edit")
	tn.Patch(ada, `{"displayName":"Theirs"}`).Want(200)

	save("displayName", "Ada Quill", "locale", "sv").Want(303)
	save("displayName", "Mine", "phoneNumber", "+15555550100").Want(412).Says("Someone else has changed this to: Theirs")
	tn.Get(ada).Has("user.displayName", `"Theirs"`).Has("user.locale", `"sv"`).Lacks("user.phoneNumber")
}

func TestOrganisationsInTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	o, ada, bob := tn.SignInToConsole(tn.Secret), tn.NewPerson(), tn.NewPerson()
	o.Open("/new-account")("name", "Club", "type", "organization", "ownerId", "nobody@example.com").Want(400).Says("is no user's email")
	o.Submit("/new-account", "name", "Club", "type", "organization", "ownerId", strings.ToUpper(ada.Email))
	org := tn.Get("/accounts?type=organization").Want(200).Text("accounts.0.uid")
	at := "/accounts/" + org

	o.Submit(at+"/grant", "granteeId", bob.Email, "role", "member")
	o.Open(at + "/access/" + ada.ID + "/revoke")().Want(409).Says("owner")
	o.Submit(at+"/access/"+bob.ID, "role", "owner")
	o.Open(at+"/grant")("granteeId", bob.Email, "role", "member").Want(409).Says("already have access as owner")
	o.Submit(at + "/access/" + ada.ID + "/revoke")
	tn.HasAccess(org, bob.ID, "owner")
	o.Get(bob.Path()).Says("Club Owner")
	o.Submit(at+"/standing", "flags", "late\r\nvip", "verified", "true").Says("Verified Yes", "late vip")
	o.Get(at + "/timeline").Says("access of Ada Quill member owner")
}

func TestTheConsoleTakesAnyIDThatAnImportDoes(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	const id = "samlp|ada@idp.example?%41#1"
	tn.Import(kit.Object("uid", id, "email", "ada@example.com"))
	o, step := tn.SignInToConsole(tn.Secret), url.PathEscape(id)
	linksTo := func(s kit.Page, pattern, path string) {
		t.Helper()
		kit.Same(t, "the links of "+s.Request, []string{"/console/tenants/" + tn.ID + path}, s.Want(200).All(pattern))
	}

	own := o.Get("/accounts/" + step)
	linksTo(own, `href="([^"]+/grant)"`, "/accounts/"+step+"/grant")
	linksTo(own, `href="([^"]+/standing)"`, "/accounts/"+step+"/standing")
	linksTo(own, `href="([^"]+)" aria-current="page">Access`, "/accounts/"+step)

	bob := "/accounts/" + tn.NewPerson().ID
	granted := o.Submit(bob+"/grant", "granteeId", id, "role", "member")
	linksTo(granted, `href="([^"]+)">Change role`, bob+"/access/"+step)
	linksTo(granted, `href="([^"]+)">Revoke`, bob+"/access/"+step+"/revoke")
	linksTo(o.Submit("/users/"+step+"/delete"), `href="([^"]+/erase)"`, "/users/"+step+"/erase")
}

func TestTheAdminsFormsInTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	o := tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	const secret = `id="secret">([^<]+)`

	added := kit.Tenant{T: t, Site: tn.Site, ID: kit.Unique("added-")}
	created := o.Open("/console/new-tenant")("clientId", added.ID).Want(200)
	added.Token(created.All(secret)[0])
	kit.Same(t, "whose keys the menu leads to", []string{added.ID}, created.All(`href="/console/tenants/([^/]+)/keys"`))
	kit.Mentions(t, created.Header.Get("Set-Cookie"), "console_tenant="+added.ID)
	o.Get("/new-key").Says("In the tenant " + tn.ID)
	kit.Same(t, "the tenant on a form that has none", nil, o.Get("/console/new-tenant").All(`(In the tenant)`))
	o.Open("/console/new-tenant")("clientId", added.ID).Want(409)

	key := o.Open("/new-key")("label", "Reports", "scope", "read").Want(200).All(secret)[0]
	tn.As("RevokableToken", key).Post("/users", kit.NewUser(kit.NewEmail())).Want(403)
	o.Submit(o.Get("/keys").All(`(?s)Reports.*?href="([^"]+/revoke)"`)[0])
	rig.Eventually(t, "the key is refused", func() bool { return tn.AskToken(key).Status == 401 })

	o.Open("/settings")("tokenLifetimeSeconds", "soon").Want(400).Says("Nothing was saved")
	o.Submit("/settings", "name", "Gym", "selfSignUp", "true", "corsOrigins", "https://a.example\r\nhttps://b.example")
	o.Submit("/settings", "name", "")
	tn.Admin().Get("").Lacks("name").Has("selfSignUp", "false").Has("corsOrigins", `["https://a.example","https://b.example"]`)
	o.With("Origin", "https://a.example").Post("/new-key", "scope", "write").Want(403)

	email := kit.NewEmail()
	token := tn.AllowSignUp().SignUpToken(email)
	o.Get("/console/mail?to=" + email).Says(token)

	kit.Mentions(t, o.Open("/new-webhook")("url", kit.NewReceiver(t).URL, "eventTypes", "user.created").Want(200).All(secret)[0], "whsec_")
	hook := "/webhooks/" + tn.Get("/webhooks").Text("webhooks.0.id")
	tn.Create(kit.NewEmail())
	rig.Eventually(t, "the delivery's failure shows", func() bool { return strings.Contains(o.Get(hook).Text(), "is a loopback address") })
	o.Submit(hook, "redeliver", o.Get(hook).All(`name="redeliver" value="([^"]+)"`)[0]).Says("will be sent again")
	o.Post(hook, "redeliver", strings.TrimPrefix(hook, "/webhooks/")).Want(404)
	o.Submit(hook+"/edit", "disabled", "true").Says("Disabled")
	o.Submit(hook + "/delete").Says("No webhooks yet")
}

func TestTheConsolePagesBackwardsThroughHistory(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	o, ada := tn.SignInToConsole(tn.Secret), tn.Create("ada@example.com")
	for n := range 30 {
		tn.Patch(ada, fmt.Sprintf(`{"attributes":{"n":%d}}`, n)).Want(200)
	}
	var versions []string
	for v := 31; v > 0; v-- {
		versions = append(versions, fmt.Sprint(v))
	}
	for path, pattern := range map[string]string{
		ada + "/timeline": `<li id="v(\d+)"`, "/events?userId=ada@example.com&from=2020-01-01&to=2999-01-01": `, version (\d+)`,
	} {
		first := o.Get(path).Want(200)
		second := o.Get(first.All(`rel="next" href="([^"]+)"`)[0]).Want(200)
		kit.Same(t, path, versions, slices.Concat(first.All(pattern), second.All(pattern)))
		kit.Same(t, "the way back", first.All(pattern), o.Get(second.All(`rel="prev" href="([^"]+)"`)[0]).All(pattern))
	}
	o.Get(ada+"/timeline?atVersion=3").Says("State at version 3", "attributes.n 1 ")
	o.Get(ada + "/timeline?asOf=2020-01-01").Says("Nothing to show")
	o.Get("/events?from=yesterday").Want(400).Says("From must")
}

func TestTheConsoleVerifiesTheLog(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	o, other := tn.SignInToConsole(tn.Secret), kit.NewTenant(t, tn.Site)
	saved := o.Get("/audit/checkpoint").Want(200).HTML
	ada := tn.Create(kit.NewEmail())

	o.Post("/audit", "checkpoint", saved).Want(200).Says("The log is intact", "unchanged since your checkpoint")
	o.Post("/audit", "checkpoint", saved[:len(saved)/2]).Want(400).Says("not a checkpoint")
	o.Post("/audit", "checkpoint", string(other.Get("/audit/checkpoint").Body)).Want(400).Says("is of the tenant “" + other.ID)
	tn.Get("/events").Want(200)
	tn.Site.Database(t).Exec(`UPDATE rollbook_feed.events SET hash = sha256(hash) WHERE stream = $1`, tn.Stream(ada))
	o.Post("/audit").Says("The log failed the check")
}

func TestTheConsoleSaysWhetherARebuildWasCancelled(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	o, db := kit.NewTenant(t, site).SignInToConsole(site.Credentials.AdminKey), site.Database(t)
	const page = "/console/projections"

	release := db.BlockProjections()
	o.Submit(page, "rebuild", "users")
	o.Submit(page, "cancel", "users").Says("It is cancelled")
	release()

	watched := o.Post(page, "rebuild", "users").Want(303).Header.Get("Location")
	rig.Eventually(t, "the rebuild ends", func() bool { return !strings.Contains(o.Get(watched).Text(), "Rebuilding") })
	o.Get(watched).Says("The rebuild has finished")
	o.Submit(page, "cancel", "users").Says("It had already finished")

	db.Exec(`INSERT INTO replays (projection, purpose, version, running, failure)
		VALUES ('users', 'rebuild', 1, false, '{"during": "rebuild", "error": "the disk is full"}')`)
	failed := o.Get(watched).Says("Failed", "The disk is full")
	kit.Same(t, "what can be cleared", []string{"users"}, failed.All(`name="clear" value="(\w+)"`))
	cleared := o.Submit(page, "clear", "users").Says("The failure is cleared")
	kit.Same(t, "the failures left", []string(nil), cleared.All(`(Failed|disk is full)`))
}

func TestUnblockingInTheConsoleRestoresTheEarlierStatus(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	o, ada := tn.SignInToConsole(tn.Secret), tn.NewPerson()
	account := "/accounts/" + ada.ID
	o.Submit(account+"/standing", "status", "expired")
	o.Submit(ada.Path() + "/block")
	o.OnInstance(1).Submit(ada.Path() + "/unblock").Says("still cannot sign in")
	tn.Get(account).Want(200).Has("account.status", `"expired"`)
	o.Post(ada.Path() + "/unblock").Want(412).Says("no longer blocked")
}
