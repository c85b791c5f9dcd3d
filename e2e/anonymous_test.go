package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// newGuest opens an anonymous account that has something to lose.
func (tn tenant) newGuest() person {
	tn.t.Helper()
	opened := tn.visitor().Post("/auth/anonymous", "").Want(201).Has("type", `"anonymous"`).Lacks("email")
	p := person{Client: tn.bearer(opened.Text("accessToken")), tn: tn, id: opened.Text("uid"), token: opened.Text("accessToken")}
	p.Patch("/account", object("legalName", "Kept")).Want(200)
	return p
}

func TestEachSignUpUpgradesAnAnonymousAccount(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	tn.visitor().Post("/auth/anonymous", "").Want(403)
	issuer := tn.configure(`{"anonymousAccounts":true}`).newIssuer()
	complete := func(as api.Client, email string) *api.Reply {
		_, token := linkIn(tn.lastMail(email))
		return as.Post(authAPI+"/complete-signup", object("token", token, "password", password)).Want(201)
	}
	// Each returns a client of the upgraded user.
	for name, upgrade := range map[string]func(guest person, email string) api.Client{
		"by password": func(guest person, email string) api.Client {
			guest.Post("/api/signup", object("email", tn.newPerson().email, "password", password)).Want(409)
			guest.Post("/api/signup", object("email", email, "password", password)).Want(200)
			return tn.signedIn(tn.login(email, password).Want(200)).Client
		},
		"by a link that the guest uses": func(guest person, email string) api.Client {
			tn.signUpToken(email)
			complete(guest.Client, email)
			return guest.Client
		},
		"by a link that the guest asked for": func(guest person, email string) api.Client {
			guest.Post(authAPI+"/request-verification", object("email", email)).Want(200)
			mailboxOwner := tn.signedIn(complete(tn.visitor(), email))
			guest.Get("/account").Want(401)
			return mailboxOwner.Client
		},
		"by ID token": func(guest person, email string) api.Client {
			token := issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true})
			guest.Post(authAPI+"/signup", object("firebase_id_token", token))
			return tn.bearer(token)
		},
	} {
		guest, email := tn.newGuest(), newEmail()
		got := upgrade(guest, email).Get("/account").Want(200)
		same(t, name, []any{guest.id, "personal", email, "Kept"}, []any{got.At("uid"), got.At("type"), got.At("email"), got.At("legalName")})
	}
}

func TestAnIssuersAnonymousUserIsUpgradedOnlyWhereSignUpIsOpen(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	issuer := tn.newIssuer()
	guest := tn.bearer(issuer.Token(oidctest.Claims{Provider: "anonymous"}))
	linked := tn.bearer(issuer.Token(oidctest.Claims{Provider: "google.com", Email: "linked@example.com", EmailVerified: true}))
	guest.Post("/auth/sync", "").Want(403)
	tn.configure(`{"anonymousAccounts":true}`)
	id := guest.Post("/auth/sync", "").Want(200).Has("type", `"anonymous"`).Text("uid")
	linked.Post("/auth/sync", "").Want(200).Has("type", `"anonymous"`).Lacks("email")
	tn.open()
	linked.Post("/auth/sync", "").Want(200).Has("uid", api.JSON(id)).Has("type", `"personal"`).Has("email", `"linked@example.com"`)
}

// admitted starts a POST, and returns once the server asks for its body. finish sends that, and returns the status.
func (p person) admitted(path, body string) (finish func() int) {
	t := p.tn.t
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(p.tn.site.Instance(0).URL(), "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	replies := bufio.NewReader(conn)
	send := func(text string) int {
		_, _ = conn.Write([]byte(text)) // If that fails, so does the read.
		reply, err := http.ReadResponse(replies, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer reply.Body.Close()
		return reply.StatusCode
	}
	const head = "POST %s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n"
	same(t, "the first status", http.StatusContinue, send(fmt.Sprintf(head, path, p.token, len(body))))
	return func() int { return send(body) }
}

func TestProvingAnEmailVoidsPlantedGrantsAndKeys(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	email, friend := newEmail(), tn.newPerson()
	tn.visitor().Post("/api/signup", object("email", email, "password", password)).Want(200)
	squatter := tn.signedIn(tn.login(email, password).Want(200))
	org := squatter.openOrg()
	squatter.Post("/account/access/"+friend.id, object("role", "owner")).Want(201)
	var keys []api.Client
	for _, maker := range []api.Client{squatter.Client, squatter.actingFor(org), friend.actingFor(squatter.id)} {
		key := tn.visitor().On(tn.site.Instance(1)).With("X-Api-Key", maker.Post("/account/keys", "").Want(201).Text("key"))
		key.Get("/account").Want(200)
		keys = append(keys, key)
	}
	lateGrant := squatter.admitted("/account/access/"+friend.id, object("role", "owner"))

	tn.visitor().Post(authAPI+"/password-reset/confirm", object("token", tn.resetToken(email), "new_password", "Another-horse-2")).Want(200)
	same(t, "the status of a grant that was admitted before", 401, lateGrant())
	for _, key := range keys {
		key.Get("/account").Want(401)
	}
	friend.actingFor(squatter.id).Get("/account").Want(403)
	tn.hasAccess(squatter.id, squatter.id, "owner")

	tn.grant(org, squatter.id, "owner")
	tn.setStatus(org, "active")
	owner := tn.signedIn(tn.login(email, "Another-horse-2").Want(200)).actingFor(org)
	owner.Get("/account/keys").Want(200).Is(`[]`)
	tn.visitor().With("X-Api-Key", owner.Post("/account/keys", "").Want(201).Text("key")).Get("/account").Want(200)
}
