package e2e

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func refusedWith(word, message string) string { return object("error", word, "message", message) }

// hasAccess checks an account's grants, as grantees and roles in turn, on the second instance.
func (tn tenant) hasAccess(account string, pairs ...string) {
	tn.t.Helper()
	same(tn.t, "the grants", api.Parse(object(pairs...)), any(tn.roles(account)))
}

func (tn tenant) roles(account string) map[string]any {
	tn.t.Helper()
	list, roles := tn.on(1).Get("/accounts/"+account+"/access").Want(200), map[string]any{}
	for i, grantee := range list.Column("access", "granteeId") {
		roles[grantee] = list.Column("access", "role")[i]
	}
	return roles
}

func TestAnAccountFromSyncToRevoke(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	alice := tn.bearer(tn.newIssuer().Token(oidctest.Claims{Email: "alice@example.com", EmailVerified: true}))
	alice.Get("/account").Want(404).Is(refusedWith("NotFound", "Account not found. Call POST /auth/sync first."))
	id := alice.Post("/auth/sync", "").Want(200).Text("uid")
	alice.Patch("/account", `{"languages":["en","RU"]}`).Want(200)
	own := alice.Get("/account").Want(200)
	own.Is(fmt.Sprintf(`{"uid":%q,"type":"personal","status":"active","verified":false,"createdAt":%q,"updatedAt":%q,"lastLoginAt":%q,
		"email":"alice@example.com","languages":["en","ru"]}`, id, own.Text("createdAt"), own.Text("updatedAt"), own.Text("lastLoginAt")))

	org := alice.Post("/account/org", "").Want(201)
	org.Is(fmt.Sprintf(`{"uid":%q,"type":"organization","status":"active","verified":false,"createdAt":%q,"updatedAt":%[2]q,"languages":[]}`,
		org.Text("uid"), org.Text("createdAt")))
	alice.With("X-Account-Id", org.Text("uid")).Get("/account").Want(200).Is(string(org.Body))
	tn.hasAccess(org.Text("uid"), id, "owner")

	bob := tn.newPerson()
	entry := "/account/access/" + bob.id
	alice.Get(entry).Want(404).Is(refusedWith("NotFound", "No access entry found for the given granteeId."))
	granted := alice.Post(entry, "").Want(201)
	granted.Is(object("accountId", id, "granteeId", bob.id, "role", "member", "grantedAt", granted.Text("grantedAt")))
	alice.Get(entry).Want(200).Is(string(granted.Body))
	alice.Get("/account/access").Want(200).
		Is(fmt.Sprintf(`[%s,%s]`, object("accountId", id, "granteeId", id, "role", "owner", "grantedAt", own.Text("createdAt")), granted.Body))
	promoted := alice.Post(entry, `{"role": "Admin"}`).Want(201).Has("role", `"admin"`)
	bob.Get("/account/memberships").Want(200).Is("[" +
		object("accountId", id, "granteeId", bob.id, "role", "admin", "grantedAt", promoted.Text("grantedAt"), "type", "personal", "status", "active") + "]")

	alice.Post(entry, `{"role":"king"}`).Want(400).Has("error", `"BadRequest"`)
	alice.Post("/account/access/nobody", "").Want(404)
	alice.Post("/account/access/"+id, object("role", "member")).Want(409)
	alice.Delete("/account/access/"+id, "").Want(409)
	alice.Post("/account/access/"+org.Text("uid"), object("role", "owner")).Want(400)
	alice.Put("/account", "{}").Want(405).Has("error", `"MethodNotAllowed"`)
	tn.visitor().Get("/account").Want(401).Has("error", `"Unauthorized"`)

	bob.actingFor(id).On(tn.site.Instance(1)).Get("/account").Want(200)
	for range 2 {
		same(t, "the body", "", string(alice.Delete(entry, "").Want(204).Body))
	}
	bob.actingFor(id).On(tn.site.Instance(1)).Get("/account").Want(403).Is(refusedWith("Forbidden", "No access entry found for the given X-Account-Id."))
	bob.Get("/account/memberships").Want(200).Is(`[]`)
}

func TestSyncRefreshesFromTheIDToken(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	issuer := tn.newIssuer()
	sync := func(c oidctest.Claims) *api.Reply { return tn.bearer(issuer.Token(c)).Post("/auth/sync", "") }
	sync(oidctest.Claims{}).Want(403)
	tn.open()
	first := sync(oidctest.Claims{Email: "old@example.com", EmailVerified: true}).Want(200)
	again := sync(oidctest.Claims{Email: "new@example.com", EmailVerified: true, Phone: "+15550100"}).Want(200).
		Has("uid", api.JSON(first.Text("uid"))).Has("email", `"new@example.com"`).Has("phoneNumber", `"+15550100"`)
	same(t, "whether lastLoginAt moved on", true, again.Text("lastLoginAt") > first.Text("lastLoginAt"))

	holder := tn.newPerson()
	sync(oidctest.Claims{Email: "unproven@example.com"}).Want(200).Has("email", `"new@example.com"`)
	sync(oidctest.Claims{Email: holder.email, EmailVerified: true}).Want(200).Has("email", `"new@example.com"`)
	holder.Post("/auth/sync", "").Want(200).Has("uid", api.JSON(holder.id))
}

func TestOnlyAnActiveAccountSignsInOrIsActedFor(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	issuer, second := tn.newIssuer(), tn.site.Instance(1)
	for _, status := range []string{"blocked", "inactive", "expired"} {
		tn.run(status, func(tn tenant) {
			refusal := "this account is " + status
			p, helper := tn.newPerson(), tn.newPerson()
			org, subsidiary := p.openOrg(), p.openOrg()
			tn.grant(p.id, helper.id, "admin")
			tn.grant(org, helper.id, "admin")
			tn.grant(subsidiary, org, "admin")
			key := tn.visitor().With("X-Api-Key", p.actingFor(org).Post("/account/keys", "").Want(201).Text("key")).On(second)
			claims := oidctest.Claims{Subject: p.id, Email: p.email, EmailVerified: true}
			browser, outside := p.browser(), tn.bearer(issuer.Token(claims))
			outside.Get("/api/profile").Want(200)
			helper.actingFor(subsidiary).Get("/account").Want(200)

			tn.setStatus(org, status)
			for _, c := range []api.Client{key, p.actingFor(org), helper.actingFor(org)} {
				c.On(second).Get("/account").Want(403).Has("message", api.JSON(refusal))
			}
			helper.actingFor(subsidiary).Get("/account").Want(403)
			tn.setStatus(org, "active")
			key.Get("/account").Want(200)

			reset := tn.resetToken(p.email)
			tn.setStatus(p.id, status)
			tn.unchangedBy(func() {
				tn.confirmReset(reset, "another password").Want(403).Says(refusal)
				for _, c := range []api.Client{p.Client, browser, outside} {
					c.On(second).Post("/api/user/preferences", object("timezone", "Europe/Paris")).Want(401)
				}
				key.Get("/account").Want(403).Has("message", api.JSON(refusal))
				helper.actingFor(p.id).On(second).Get("/account").Want(403).Has("message", api.JSON(refusal))
				tn.login(p.email, password).Want(403).Says(refusal)
				tn.visitor().Post(mobileAPI+"/user/login", object("email", p.email, "password", password)).Want(403)
				claims.AuthTime = time.Now().Add(5 * time.Second)
				tn.bearer(issuer.Token(claims)).Post("/auth/sync", "").Want(403).Has("message", api.JSON(refusal))
			})

			tn.setStatus(p.id, "active")
			p.on(1).Get("/account").Want(401)
			tn.login(p.email, password).Want(200)
		})
	}
}

func TestAKeyDiesWithItsCreatorsGrant(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	stays := tn.newPerson()
	org := stays.openOrg()
	kept := stays.actingFor(org).Post("/account/keys", object("label", "CI")).Want(201)
	for name, end := range map[string]func(person){
		"revoked": func(p person) { stays.actingFor(org).Delete("/account/access/"+p.id, "").Want(204) },
		"demoted": func(p person) { tn.grant(org, p.id, "admin") },
		"deleted": func(p person) { tn.Delete(p.path(), "").Want(200) },
	} {
		p := tn.newPerson()
		tn.grant(org, p.id, "owner")
		key := anonymous(t, tn.site).On(tn.site.Instance(1)).With("X-Api-Key", p.actingFor(org).Post("/account/keys", "").Want(201).Text("key"))
		key.Patch("/account", object("name", name)).Want(200).Has("uid", api.JSON(org))
		key.With("X-Account-Id", p.id).Get("/account").Want(403)
		end(p)
		key.Get("/account").Want(401)
	}
	stays.actingFor(org).Get("/account/keys").Want(200).
		Is("[" + object("id", kept.Text("id"), "label", "CI", "createdBy", stays.id, "createdAt", kept.Text("createdAt")) + "]")
}

func TestAnIdempotencyKeyServesOneAccount(t *testing.T) {
	p := newTenant(t, rig.Shared(t)).newPerson()
	p.With(idempotencyKey, "k").Post("/account/keys", "").Want(201)
	org := p.actingFor(p.openOrg())
	org.With(idempotencyKey, "k").Post("/account/keys", "").Want(422)
	keyed := org.With(idempotencyKey, "other")
	sameAnswer(t, keyed.Post("/account/keys", "").Want(201), keyed.Post("/account/keys", ""))
}

func TestAccountTypes(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).configure(`{"accountTypes":[{"name":"Coach","signsIn":true},{"name":"club"}]}`)
	p := tn.newPerson()
	club := p.Post("/account/org", object("type", "Club", "name", "Rovers")).Want(201).Has("type", `"club"`).Has("name", `"Rovers"`).Text("uid")
	tn.Patch("/accounts/"+p.id, object("type", "coach")).Want(200)
	p.Get("/account").Want(200).Has("type", `"coach"`)

	for _, misfit := range []string{"coach", "personal", "anonymous", "unknown"} {
		p.Post("/account/org", object("type", misfit)).Want(400)
		tn.Patch("/accounts/"+club, object("type", misfit)).Want(400)
	}
	tn.Patch("/accounts/"+p.id, object("type", "club")).Want(400)
	tn.admin().Patch("", `{"accountTypes":[{"name":"personal"}]}`).Want(400)
	for _, partners := range []string{`{"type":"personal"}`, `{"status":"active"}`, `{"verified":true}`, `{"flags":[]}`, `{"email":"a@example.com"}`} {
		p.Patch("/account", partners).Want(400)
	}
}

func TestPartnersListAccounts(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	a, b, c, gone := tn.newPerson().id, tn.newPerson().id, tn.newPerson().id, tn.newPerson()
	open := func() string { return tn.Post("/accounts", object("ownerId", a)).Want(201).Text("account.uid") }
	x, y := open(), open()
	for _, id := range []string{b, x, gone.id} {
		tn.Patch("/accounts/"+id, `{"status":"expired","verified":true,"flags":["Spam","watch"]}`).Want(200).Has("account.flags", `["spam","watch"]`)
	}
	tn.Patch("/accounts/"+x, `{"status":null,"flags":["spam"]}`).Want(200).Has("account.verified", "true")
	tn.Patch("/accounts/"+gone.id, `{"status":"active"}`).Want(200).Has("account.flags", `["spam","watch"]`)
	tn.signedIn(tn.login(gone.email, password).Want(200)).Get("/account").Want(200).Lacks("flags")
	tn.setStatus(gone.id, "expired")
	tn.Delete(gone.path(), `{"deleteUserData":false}`).Want(200)

	for filter, want := range map[string][]string{
		"": {a, b, c, x, y}, "type=personal": {a, b, c}, "type=Organization": {x, y}, "type=anonymous": {},
		"status=active": {a, c, x, y}, "status=expired": {b}, "status=active&type=personal": {a, c}, "status=expired&type=organization": {},
		"flag=spam": {b, x}, "flag=watch": {b}, "flag=spam&type=personal": {b}, "flag=spam&status=active": {x},
	} {
		var got []string
		for cursor, more := "", true; more && len(got) <= len(want); {
			page := tn.on(1).Get("/accounts?limit=1&" + filter + cursor).Want(200)
			got = append(got, page.Column("accounts", "uid")...)
			cursor, more = page.At("nextCursor").(string)
			cursor = "&cursor=" + cursor
		}
		same(t, filter, slices.Sorted(slices.Values(want)), got)
	}
	tn.Get("/accounts?status=gone").Want(400)
	tn.Get("/accounts/" + gone.id).Want(404)
}
