package e2e

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAUsersLifeInTheConsole(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	o := tn.signInWith(tn.secret)
	o.get("/users").says("No users yet")
	create := o.open("/new-user")
	create("email", "no address", "firstName", "Grace", "lastName", "Quill", "password", "a secret phrase", "attributes", "{\n,}").
		want(400).says("not valid JSON, on line 2")
	refused := create("email", "no address", "firstName", "Grace", "lastName", "Quill", "password", "a secret phrase").want(400)
	if !strings.Contains(refused.html, `value="no address"`) || strings.Contains(refused.html, "a secret phrase") {
		t.Error("a refused form must keep what was typed, but for the password")
	}
	o.submit("/new-user", "email", "grace@example.com", "firstName", "Grace", "lastName", "Quill", "password", password,
		"attributes", `{"big": 750727362669608961}`).says("The user is created", "750727362669608961")
	grace := tn.signedIn(tn.login("grace@example.com", password).Want(200))
	at := grace.path()
	mentions(t, o.get("/users?search="+grace.id).want(303).header.Get("Location"), at)

	o.submit(at+"/edit", "displayName", "G. Quill", "personalInfo.height", "170.50", "player.status", "")
	o.submit(at+"/attributes", "attributes", `{"plan": "pro"}`)
	tn.Get(at).Has("user.personalInfo", `{"firstName":"Grace","lastName":"Quill","height":170.50}`).Has("user.attributes", `{"plan":"pro"}`).Lacks("user.player")

	licence := upload(grace.Client, "mcdnLicense", "licence.pdf", pdf).Want(200).Text("user.mcdnLicense.url")
	o.get(at+"/timeline").says("document …"+licence[len(licence)-8:]+".", "licence.pdf")

	o.get(at + "/sessions").says("Active Password")
	o.submit(at + "/block").says("Blocked")
	o.get(at + "/sessions").says("Ended Password")
	grace.Get(authAPI + "/me").Want(401)
	tn.login("grace@example.com", password).Want(403)
	o.submit(at + "/unblock")
	tn.login("grace@example.com", password).Want(200)
	o.get("").says("Users 1 today", "Sign-ups 1 in 30 days", "Sign-ins 2 in 30 days")

	o.submit(at+"/delete").says("The user is deleted", "G. Quill")
	if erased := o.submit(at + "/erase").says("Its data was erased"); strings.Contains(erased.html, "Quill") {
		t.Error("the timeline still names an erased user")
	}
	o.get(at).want(404)
	o.get("").says("No users yet", "Sign-ups 1 in 30 days")
}

func TestAStalePageOfTheConsoleUndoesNoLaterChange(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	ada := tn.create(newEmail())
	save := tn.signInWith(tn.secret).open(ada + "/edit")
	tn.Patch(ada, `{"displayName":"Theirs"}`).Want(200)

	save("displayName", "Ada Quill", "locale", "sv").want(303)
	save("displayName", "Mine", "phoneNumber", "+15555550100").want(412).says("Someone else has changed this to: Theirs")
	tn.Get(ada).Has("user.displayName", `"Theirs"`).Has("user.locale", `"sv"`).Lacks("user.phoneNumber")
}

func TestOrganisationsInTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	o, ada, bob := tn.signInWith(tn.secret), tn.newPerson(), tn.newPerson()
	o.open("/new-account")("name", "Club", "type", "organization", "ownerId", "nobody@example.com").want(400).says("is no user's email")
	o.submit("/new-account", "name", "Club", "type", "organization", "ownerId", strings.ToUpper(ada.email))
	org := tn.Get("/accounts?type=organization").Want(200).Text("accounts.0.uid")
	at := "/accounts/" + org

	o.submit(at+"/grant", "granteeId", bob.email, "role", "member")
	o.open(at + "/access/" + ada.id + "/revoke")().want(409).says("owner")
	o.submit(at+"/access/"+bob.id, "role", "owner")
	o.open(at+"/grant")("granteeId", bob.email, "role", "member").want(409).says("already have access as owner")
	o.submit(at + "/access/" + ada.id + "/revoke")
	tn.hasAccess(org, bob.id, "owner")
	o.get(bob.path()).says("Club Owner")
	o.submit(at+"/standing", "flags", "late\r\nvip", "verified", "true").says("Verified Yes", "late vip")
	o.get(at + "/timeline").says("access of Ada Quill member owner")
}

func TestTheConsoleTakesAnyIDThatAnImportDoes(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	const id = "samlp|ada@idp.example?%41#1"
	tn.imports(object("uid", id, "email", "ada@example.com"))
	o, step := tn.signInWith(tn.secret), url.PathEscape(id)
	linksTo := func(s screen, pattern, path string) {
		t.Helper()
		same(t, "the links of "+s.request, []string{"/console/tenants/" + tn.id + path}, s.want(200).all(pattern))
	}

	own := o.get("/accounts/" + step)
	linksTo(own, `href="([^"]+/grant)"`, "/accounts/"+step+"/grant")
	linksTo(own, `href="([^"]+/standing)"`, "/accounts/"+step+"/standing")
	linksTo(own, `href="([^"]+)" aria-current="page">Access`, "/accounts/"+step)

	bob := "/accounts/" + tn.newPerson().id
	granted := o.submit(bob+"/grant", "granteeId", id, "role", "member")
	linksTo(granted, `href="([^"]+)">Change role`, bob+"/access/"+step)
	linksTo(granted, `href="([^"]+)">Revoke`, bob+"/access/"+step+"/revoke")
	linksTo(o.submit("/users/"+step+"/delete"), `href="([^"]+/erase)"`, "/users/"+step+"/erase")
}

func TestTheAdminsFormsInTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	o := tn.signInWith(tn.site.Credentials.AdminKey)
	const secret = `id="secret">([^<]+)`

	added := tenant{t: t, site: tn.site, id: unique("added-")}
	created := o.open("/console/new-tenant")("clientId", added.id).want(200)
	added.token(created.all(secret)[0])
	same(t, "whose keys the menu leads to", []string{added.id}, created.all(`href="/console/tenants/([^/]+)/keys"`))
	mentions(t, created.header.Get("Set-Cookie"), "console_tenant="+added.id)
	o.get("/new-key").says("In the tenant " + tn.id)
	same(t, "the tenant on a form that has none", nil, o.get("/console/new-tenant").all(`(In the tenant)`))
	o.open("/console/new-tenant")("clientId", added.id).want(409)

	key := o.open("/new-key")("label", "Reports", "scope", "read").want(200).all(secret)[0]
	tn.as("RevokableToken", key).Post("/users", newUser(newEmail())).Want(403)
	o.submit(o.get("/keys").all(`(?s)Reports.*?href="([^"]+/revoke)"`)[0])
	rig.Eventually(t, "the key is refused", func() bool { return tn.askToken(key).Status == 401 })

	o.open("/settings")("tokenLifetimeSeconds", "soon").want(400).says("Nothing was saved")
	o.submit("/settings", "name", "Gym", "selfSignUp", "true", "corsOrigins", "https://a.example\r\nhttps://b.example")
	o.submit("/settings", "name", "")
	tn.admin().Get("").Lacks("name").Has("selfSignUp", "false").Has("corsOrigins", `["https://a.example","https://b.example"]`)
	o.with("Origin", "https://a.example").post("/new-key", "scope", "write").want(403)

	email := newEmail()
	token := tn.open().signUpToken(email)
	o.get("/console/mail?to=" + email).says(token)

	mentions(t, o.open("/new-webhook")("url", newReceiver(t).URL, "eventTypes", "user.created").want(200).all(secret)[0], "whsec_")
	hook := "/webhooks/" + tn.Get("/webhooks").Text("webhooks.0.id")
	tn.create(newEmail())
	rig.Eventually(t, "the delivery's failure shows", func() bool { return strings.Contains(o.get(hook).text(), "is a loopback address") })
	o.submit(hook, "redeliver", o.get(hook).all(`name="redeliver" value="([^"]+)"`)[0]).says("will be sent again")
	o.post(hook, "redeliver", strings.TrimPrefix(hook, "/webhooks/")).want(404)
	o.submit(hook+"/edit", "disabled", "true").says("Disabled")
	o.submit(hook + "/delete").says("No webhooks yet")
}

func TestTheConsolePagesBackwardsThroughHistory(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	o, ada := tn.signInWith(tn.secret), tn.create("ada@example.com")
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
		first := o.get(path).want(200)
		second := o.get(first.all(`rel="next" href="([^"]+)"`)[0]).want(200)
		same(t, path, versions, slices.Concat(first.all(pattern), second.all(pattern)))
		same(t, "the way back", first.all(pattern), o.get(second.all(`rel="prev" href="([^"]+)"`)[0]).all(pattern))
	}
	o.get(ada+"/timeline?atVersion=3").says("State at version 3", "attributes.n 1 ")
	o.get(ada + "/timeline?asOf=2020-01-01").says("Nothing to show")
	o.get("/events?from=yesterday").want(400).says("From must")
}

func TestTheConsoleVerifiesTheLog(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	o, other := tn.signInWith(tn.secret), newTenant(t, tn.site)
	saved := o.get("/audit/checkpoint").want(200).html
	ada := tn.create(newEmail())

	o.post("/audit", "checkpoint", saved).want(200).says("The log is intact", "unchanged since your checkpoint")
	o.post("/audit", "checkpoint", saved[:len(saved)/2]).want(400).says("not a checkpoint")
	o.post("/audit", "checkpoint", string(other.Get("/audit/checkpoint").Body)).says("The log failed the check")
	tn.site.Database(t).Exec(`UPDATE rollbook_feed.events SET hash = sha256(hash) WHERE stream = $1`, tn.stream(ada))
	o.post("/audit").says("The log failed the check")
}

func TestTheConsoleSaysWhetherARebuildWasCancelled(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	o, db := newTenant(t, site).signInWith(site.Credentials.AdminKey), site.Database(t)
	const page = "/console/projections"

	release := db.BlockProjections()
	o.submit(page, "rebuild", "users")
	o.submit(page, "cancel", "users").says("It is cancelled")
	release()

	o.submit(page, "rebuild", "users")
	rig.Eventually(t, "the rebuild ends", func() bool { return !strings.Contains(o.get(page).text(), "Rebuilding") })
	o.submit(page, "cancel", "users").says("It had already finished")
}

func TestUnblockingInTheConsoleRestoresTheEarlierStatus(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	o, ada := tn.signInWith(tn.secret), tn.newPerson()
	account := "/accounts/" + ada.id
	o.submit(account+"/standing", "status", "expired")
	o.submit(ada.path() + "/block")
	o.onInstance(1).submit(ada.path() + "/unblock").says("still cannot sign in")
	tn.Get(account).Want(200).Has("account.status", `"expired"`)
	o.post(ada.path() + "/unblock").want(412).says("no longer blocked")
}
