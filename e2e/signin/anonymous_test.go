package signin

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestEachSignUpUpgradesAnAnonymousAccount(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	tn.Visitor().Post("/auth/anonymous", "").Want(403)
	issuer := tn.Configure(`{"anonymousAccounts":true}`).NewIssuer()
	complete := func(as api.Client, email string) *api.Reply {
		_, token := kit.LinkIn(tn.LastMail(email))
		return as.Post(kit.AuthAPI+"/complete-signup", kit.Object("token", token, "password", kit.Password)).Want(201)
	}
	// Each returns a client of the upgraded user.
	for name, upgrade := range map[string]func(guest kit.Person, email string) api.Client{
		"by password": func(guest kit.Person, email string) api.Client {
			guest.Post("/api/signup", kit.Object("email", tn.NewPerson().Email, "password", kit.Password)).Want(409)
			guest.Post("/api/signup", kit.Object("email", email, "password", kit.Password)).Want(200)
			return tn.SignedIn(tn.Login(email, kit.Password).Want(200)).Client
		},
		"by a link that the guest uses": func(guest kit.Person, email string) api.Client {
			tn.SignUpToken(email)
			complete(guest.Client, email)
			return guest.Client
		},
		"by a link that the guest asked for": func(guest kit.Person, email string) api.Client {
			guest.Post(kit.AuthAPI+"/request-verification", kit.Object("email", email)).Want(200)
			mailboxOwner := tn.SignedIn(complete(tn.Visitor(), email))
			guest.Get("/account").Want(401)
			return mailboxOwner.Client
		},
		"by ID token": func(guest kit.Person, email string) api.Client {
			token := issuer.Token(oidctest.Claims{Subject: email, Email: email, EmailVerified: true})
			guest.Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", token))
			return tn.Bearer(token)
		},
	} {
		guest, email := tn.NewGuest(), kit.NewEmail()
		got := upgrade(guest, email).Get("/account").Want(200)
		kit.Same(t, name, []any{guest.ID, "personal", email, "Kept"}, []any{got.At("uid"), got.At("type"), got.At("email"), got.At("legalName")})
	}
}

func TestAnIssuersAnonymousUserIsUpgradedOnlyWhereSignUpIsOpen(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer := tn.NewIssuer()
	guest := tn.Bearer(issuer.Token(oidctest.Claims{Provider: "anonymous"}))
	linked := tn.Bearer(issuer.Token(oidctest.Claims{Provider: "google.com", Email: "linked@example.com", EmailVerified: true}))
	guest.Post("/auth/sync", "").Want(403)
	tn.Configure(`{"anonymousAccounts":true}`)
	id := guest.Post("/auth/sync", "").Want(200).Has("type", `"anonymous"`).Text("uid")
	linked.Post("/auth/sync", "").Want(200).Has("type", `"anonymous"`).Lacks("email")
	tn.AllowSignUp()
	linked.Post("/auth/sync", "").Want(200).Has("uid", api.JSON(id)).Has("type", `"personal"`).Has("email", `"linked@example.com"`)
}

// admitted starts a POST, and returns once the server asks for its body. finish sends that, and returns the status.
func admitted(p kit.Person, path, body string) (finish func() int) {
	t := p.Tn.T
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(p.Tn.Site.Instance(0).URL(), "http://"))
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
	kit.Same(t, "the first status", http.StatusContinue, send(fmt.Sprintf(head, path, p.Token, len(body))))
	return func() int { return send(body) }
}

func TestProvingAnEmailVoidsPlantedGrantsAndKeys(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	email, friend := kit.NewEmail(), tn.NewPerson()
	tn.Visitor().Post("/api/signup", kit.Object("email", email, "password", kit.Password)).Want(200)
	squatter := tn.SignedIn(tn.Login(email, kit.Password).Want(200))
	org := squatter.OpenOrg()
	squatter.Post("/account/access/"+friend.ID, kit.Object("role", "owner")).Want(201)
	var keys []api.Client
	for _, maker := range []api.Client{squatter.Client, squatter.ActingFor(org), friend.ActingFor(squatter.ID)} {
		key := tn.Visitor().On(tn.Site.Instance(1)).With("X-Api-Key", maker.Post("/account/keys", "").Want(201).Text("key"))
		key.Get("/account").Want(200)
		keys = append(keys, key)
	}
	lateGrant := admitted(squatter, "/account/access/"+friend.ID, kit.Object("role", "owner"))

	tn.Visitor().Post(kit.AuthAPI+"/password-reset/confirm", kit.Object("token", tn.ResetToken(email), "new_password", "Another-horse-2")).Want(200)
	kit.Same(t, "the status of a grant that was admitted before", 401, lateGrant())
	for _, key := range keys {
		key.Get("/account").Want(401)
	}
	friend.ActingFor(squatter.ID).Get("/account").Want(403)
	tn.HasAccess(squatter.ID, squatter.ID, "owner")

	tn.Grant(org, squatter.ID, "owner")
	tn.SetStatus(org, "active")
	owner := tn.SignedIn(tn.Login(email, "Another-horse-2").Want(200)).ActingFor(org)
	owner.Get("/account/keys").Want(200).Is(`[]`)
	tn.Visitor().With("X-Api-Key", owner.Post("/account/keys", "").Want(201).Text("key")).Get("/account").Want(200)
}
