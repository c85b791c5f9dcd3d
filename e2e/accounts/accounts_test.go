package accounts

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func refusedWith(word, message string) string { return kit.Object("error", word, "message", message) }

func TestAnAccountFromSyncToRevoke(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	alice := tn.Bearer(tn.NewIssuer().Token(oidctest.Claims{Email: "alice@example.com", EmailVerified: true}))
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
	tn.HasAccess(org.Text("uid"), id, "owner")

	bob := tn.NewPerson()
	entry := "/account/access/" + bob.ID
	alice.Get(entry).Want(404).Is(refusedWith("NotFound", "No access entry found for the given granteeId."))
	granted := alice.Post(entry, "").Want(201)
	granted.Is(kit.Object("accountId", id, "granteeId", bob.ID, "role", "member", "grantedAt", granted.Text("grantedAt")))
	alice.Get(entry).Want(200).Is(string(granted.Body))
	alice.Get("/account/access").Want(200).
		Is(fmt.Sprintf(`[%s,%s]`, kit.Object("accountId", id, "granteeId", id, "role", "owner", "grantedAt", own.Text("createdAt")), granted.Body))
	promoted := alice.Post(entry, `{"role": "Admin"}`).Want(201).Has("role", `"admin"`)
	bob.Get("/account/memberships").Want(200).Is("[" +
		kit.Object("accountId", id, "granteeId", bob.ID, "role", "admin", "grantedAt", promoted.Text("grantedAt"), "type", "personal", "status", "active") + "]")

	alice.Post(entry, `{"role":"king"}`).Want(400).Has("error", `"BadRequest"`)
	alice.Post("/account/access/nobody", "").Want(404)
	alice.Post("/account/access/"+id, kit.Object("role", "member")).Want(409)
	alice.Delete("/account/access/"+id, "").Want(409)
	alice.Post("/account/access/"+org.Text("uid"), kit.Object("role", "owner")).Want(400)
	alice.Put("/account", "{}").Want(405).Has("error", `"MethodNotAllowed"`)
	tn.Visitor().Get("/account").Want(401).Has("error", `"Unauthorized"`)

	bob.ActingFor(id).On(tn.Site.Instance(1)).Get("/account").Want(200)
	for range 2 {
		kit.Same(t, "the body", "", string(alice.Delete(entry, "").Want(204).Body))
	}
	bob.ActingFor(id).On(tn.Site.Instance(1)).Get("/account").Want(403).Is(refusedWith("Forbidden", "No access entry found for the given X-Account-Id."))
	bob.Get("/account/memberships").Want(200).Is(`[]`)
}

func TestSyncRefreshesFromTheIDToken(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer := tn.NewIssuer()
	sync := func(c oidctest.Claims) *api.Reply { return tn.Bearer(issuer.Token(c)).Post("/auth/sync", "") }
	sync(oidctest.Claims{}).Want(403)
	tn.AllowSignUp()
	first := sync(oidctest.Claims{Email: "old@example.com", EmailVerified: true}).Want(200)
	again := sync(oidctest.Claims{Email: "new@example.com", EmailVerified: true, Phone: "+15550100"}).Want(200).
		Has("uid", api.JSON(first.Text("uid"))).Has("email", `"new@example.com"`).Has("phoneNumber", `"+15550100"`)
	kit.Same(t, "whether lastLoginAt moved on", true, again.Text("lastLoginAt") > first.Text("lastLoginAt"))

	holder := tn.NewPerson()
	sync(oidctest.Claims{Email: "unproven@example.com"}).Want(200).Has("email", `"new@example.com"`)
	sync(oidctest.Claims{Email: holder.Email, EmailVerified: true}).Want(200).Has("email", `"new@example.com"`)
	holder.Post("/auth/sync", "").Want(200).Has("uid", api.JSON(holder.ID))
}

func TestOnlyAnActiveAccountSignsInOrIsActedFor(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer, second := tn.NewIssuer(), tn.Site.Instance(1)
	for _, status := range []string{"blocked", "inactive", "expired"} {
		tn.Run(status, func(tn kit.Tenant) {
			refusal := "this account is " + status
			p, helper := tn.NewPerson(), tn.NewPerson()
			org, subsidiary := p.OpenOrg(), p.OpenOrg()
			tn.Grant(p.ID, helper.ID, "admin")
			tn.Grant(org, helper.ID, "admin")
			tn.Grant(subsidiary, org, "admin")
			key := tn.Visitor().With("X-Api-Key", p.ActingFor(org).Post("/account/keys", "").Want(201).Text("key")).On(second)
			claims := oidctest.Claims{Subject: p.ID, Email: p.Email, EmailVerified: true}
			browser, outside := p.Browser(), tn.Bearer(issuer.Token(claims))
			outside.Get("/api/profile").Want(200)
			helper.ActingFor(subsidiary).Get("/account").Want(200)

			tn.SetStatus(org, status)
			for _, c := range []api.Client{key, p.ActingFor(org), helper.ActingFor(org)} {
				c.On(second).Get("/account").Want(403).Has("message", api.JSON(refusal))
			}
			helper.ActingFor(subsidiary).Get("/account").Want(403)
			tn.SetStatus(org, "active")
			key.Get("/account").Want(200)

			reset := tn.ResetToken(p.Email)
			tn.SetStatus(p.ID, status)
			tn.UnchangedBy(func() {
				tn.ConfirmReset(reset, "another password").Want(403).Says(refusal)
				for _, c := range []api.Client{p.Client, browser, outside} {
					c.On(second).Post("/api/user/preferences", kit.Object("timezone", "Europe/Paris")).Want(401)
				}
				key.Get("/account").Want(403).Has("message", api.JSON(refusal))
				helper.ActingFor(p.ID).On(second).Get("/account").Want(403).Has("message", api.JSON(refusal))
				tn.Login(p.Email, kit.Password).Want(403).Says(refusal)
				tn.Visitor().Post(kit.MobileAPI+"/user/login", kit.Object("email", p.Email, "password", kit.Password)).Want(403)
				claims.AuthTime = time.Now().Add(5 * time.Second)
				tn.Bearer(issuer.Token(claims)).Post("/auth/sync", "").Want(403).Has("message", api.JSON(refusal))
			})

			tn.SetStatus(p.ID, "active")
			p.OnInstance(1).Get("/account").Want(401)
			tn.Login(p.Email, kit.Password).Want(200)
		})
	}
}

func TestAKeyDiesWithItsCreatorsGrant(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	stays := tn.NewPerson()
	org := stays.OpenOrg()
	kept := stays.ActingFor(org).Post("/account/keys", kit.Object("label", "CI")).Want(201)
	for name, end := range map[string]func(kit.Person){
		"revoked": func(p kit.Person) { stays.ActingFor(org).Delete("/account/access/"+p.ID, "").Want(204) },
		"demoted": func(p kit.Person) { tn.Grant(org, p.ID, "admin") },
		"deleted": func(p kit.Person) { tn.Delete(p.Path(), "").Want(200) },
	} {
		p := tn.NewPerson()
		tn.Grant(org, p.ID, "owner")
		key := kit.Anonymous(t, tn.Site).On(tn.Site.Instance(1)).With("X-Api-Key", p.ActingFor(org).Post("/account/keys", "").Want(201).Text("key"))
		key.Patch("/account", kit.Object("name", name)).Want(200).Has("uid", api.JSON(org))
		key.With("X-Account-Id", p.ID).Get("/account").Want(403)
		end(p)
		key.Get("/account").Want(401)
	}
	stays.ActingFor(org).Get("/account/keys").Want(200).
		Is("[" + kit.Object("id", kept.Text("id"), "label", "CI", "createdBy", stays.ID, "createdAt", kept.Text("createdAt")) + "]")
}

func TestAnIdempotencyKeyServesOneAccount(t *testing.T) {
	p := kit.NewTenant(t, rig.Shared(t)).NewPerson()
	p.With(kit.IdempotencyKey, "k").Post("/account/keys", "").Want(201)
	org := p.ActingFor(p.OpenOrg())
	org.With(kit.IdempotencyKey, "k").Post("/account/keys", "").Want(422)
	keyed := org.With(kit.IdempotencyKey, "other")
	kit.SameReply(t, keyed.Post("/account/keys", "").Want(201), keyed.Post("/account/keys", ""))
}

func TestAccountTypes(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"accountTypes":[{"name":"Coach","signsIn":true},{"name":"club"}]}`)
	p := tn.NewPerson()
	club := p.Post("/account/org", kit.Object("type", "Club", "name", "Rovers")).Want(201).Has("type", `"club"`).Has("name", `"Rovers"`).Text("uid")
	tn.Patch("/accounts/"+p.ID, kit.Object("type", "coach")).Want(200)
	p.Get("/account").Want(200).Has("type", `"coach"`)

	for _, misfit := range []string{"coach", "personal", "anonymous", "unknown"} {
		p.Post("/account/org", kit.Object("type", misfit)).Want(400)
		tn.Patch("/accounts/"+club, kit.Object("type", misfit)).Want(400)
	}
	tn.Patch("/accounts/"+p.ID, kit.Object("type", "club")).Want(400)
	tn.Admin().Patch("", `{"accountTypes":[{"name":"personal"}]}`).Want(400)
	for _, partners := range []string{`{"type":"personal"}`, `{"status":"active"}`, `{"verified":true}`, `{"flags":[]}`, `{"email":"a@example.com"}`} {
		p.Patch("/account", partners).Want(400)
	}
}

func TestPartnersListAccounts(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	a, b, c, gone := tn.NewPerson().ID, tn.NewPerson().ID, tn.NewPerson().ID, tn.NewPerson()
	open := func() string { return tn.Post("/accounts", kit.Object("ownerId", a)).Want(201).Text("account.uid") }
	x, y := open(), open()
	for _, id := range []string{b, x, gone.ID} {
		tn.Patch("/accounts/"+id, `{"status":"expired","verified":true,"flags":["Spam","watch"]}`).Want(200).Has("account.flags", `["spam","watch"]`)
	}
	tn.Patch("/accounts/"+x, `{"status":null,"flags":["spam"]}`).Want(200).Has("account.verified", "true")
	tn.Patch("/accounts/"+gone.ID, `{"status":"active"}`).Want(200).Has("account.flags", `["spam","watch"]`)
	tn.SignedIn(tn.Login(gone.Email, kit.Password).Want(200)).Get("/account").Want(200).Lacks("flags")
	tn.SetStatus(gone.ID, "expired")
	tn.Delete(gone.Path(), `{"deleteUserData":false}`).Want(200)

	for filter, want := range map[string][]string{
		"": {a, b, c, x, y}, "type=personal": {a, b, c}, "type=Organization": {x, y}, "type=anonymous": {},
		"status=active": {a, c, x, y}, "status=expired": {b}, "status=active&type=personal": {a, c}, "status=expired&type=organization": {},
		"flag=spam": {b, x}, "flag=watch": {b}, "flag=spam&type=personal": {b}, "flag=spam&status=active": {x},
	} {
		var got []string
		for cursor, more := "", true; more && len(got) <= len(want); {
			page := tn.OnInstance(1).Get("/accounts?limit=1&" + filter + cursor).Want(200)
			got = append(got, page.Column("accounts", "uid")...)
			cursor, more = page.At("nextCursor").(string)
			cursor = "&cursor=" + cursor
		}
		kit.Same(t, filter, slices.Sorted(slices.Values(want)), got)
	}
	tn.Get("/accounts?status=gone").Want(400)
	tn.Get("/accounts/" + gone.ID).Want(404)
}
