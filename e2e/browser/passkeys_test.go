package browser

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const passkeysAPI = kit.AuthAPI + "/passkeys"

// passkeyApp is a tenant's own page, in a browser with a virtual authenticator.
type passkeyApp struct {
	tab
	tn            kit.Tenant
	authenticator webauthn.AuthenticatorID
}

// newPage serves an empty page, and returns its origin.
func newPage(t *testing.T) string {
	page := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = fmt.Fprint(w, "<!doctype html><title>App</title>")
	}))
	t.Cleanup(page.Close)
	return strings.Replace(page.URL, "127.0.0.1", "localhost", 1)
}

func send[P, R any](b tab, command cdp.Command[P, R], params P) (result R) {
	b.t.Helper()
	do(b, "driving the authenticator", chromedp.Func(func(ctx context.Context, target *chromedp.Target) (err error) {
		result, err = cdp.Call(ctx, target, command, params)
		return err
	}))
	return result
}

// plugIn replaces the authenticator with an empty one.
func (a *passkeyApp) plugIn(verifiesUser bool) {
	if a.authenticator != "" {
		send(a.tab, webauthn.RemoveVirtualAuthenticator, webauthn.RemoveVirtualAuthenticatorParams{AuthenticatorID: a.authenticator})
	}
	a.authenticator = send(a.tab, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{
		Options: &webauthn.VirtualAuthenticatorOptions{
			Protocol: "ctap2", Transport: "usb",
			HasResidentKey: verifiesUser, HasUserVerification: verifiesUser, IsUserVerified: verifiesUser,
			AutomaticPresenceSimulation: true,
		},
	}).AuthenticatorID
}

// answer has the browser answer options, and returns its credential with more members. verb is create or get.
func (a *passkeyApp) answer(verb string, options *api.Reply, more ...string) string {
	a.t.Helper()
	parse := map[string]string{"create": "parseCreationOptionsFromJSON", "get": "parseRequestOptionsFromJSON"}[verb]
	a.holds(fmt.Sprintf(`(window.answer = "", navigator.credentials.%s({publicKey: PublicKeyCredential.%s(%s)})
		.then(c => JSON.stringify({...c.toJSON(), ...%s}), String).then(text => window.answer = text))`,
		verb, parse, options.Want(200).Body, kit.Object(more...)))
	a.holds("window.answer")
	text := do(a.tab, "reading the answer", chromedp.Evaluate[string]("window.answer"))
	if !strings.HasPrefix(text, "{") {
		a.t.Fatalf("the browser refuses: %s", text)
	}
	return text
}

func (a *passkeyApp) visitor() api.Client { return a.tn.Visitor().With("Origin", a.site) }

func (a *passkeyApp) register(as api.Client, more ...string) *api.Reply {
	a.t.Helper()
	options := as.With("Origin", a.site).Post(passkeysAPI+"/register/options", kit.Object(more...))
	return as.Post(passkeysAPI+"/register", a.answer("create", options, append(more, "name", "Ada's key")...))
}

// assertion returns the body of a login.
func (a *passkeyApp) assertion(more ...string) string {
	a.t.Helper()
	return a.answer("get", a.visitor().Post(passkeysAPI+"/login/options", kit.Object(more...)), more...)
}

func (a *passkeyApp) logIn(body string) *api.Reply {
	a.t.Helper()
	return a.visitor().Post(passkeysAPI+"/login", body)
}

func (a *passkeyApp) owed(p kit.Person) string {
	return kit.MFAToken(a.tn.Login(p.Email, kit.Password))
}

func wantMethods(t *testing.T, signedIn *api.Reply, amr string) {
	t.Helper()
	claims, _ := base64.RawURLEncoding.DecodeString(strings.Split(signedIn.Text("access_token"), ".")[1])
	kit.Mentions(t, string(claims), `"amr":`+amr)
}

func TestPasskeys(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site, origin := rig.Shared(t), newPage(t)
	settings := `{"corsOrigins":["` + origin + `"]}`
	tn := kit.NewTenant(t, site).Configure(settings)
	a := &passkeyApp{tab: newTab(t, origin), tn: tn}
	a.visit("/")
	send(a.tab, webauthn.Enable, webauthn.EnableParams{})
	a.plugIn(true)

	t.Log("A passkey is added.")
	ada := tn.NewPerson()
	added := a.register(ada.Client).Want(201)
	kit.Mentions(t, string(added.Body), "recovery_codes")
	kit.Mentions(t, string(ada.Get(kit.AuthAPI+"/factors").Want(200).Body), `"passkey"`, "Ada's key")

	t.Log("It signs in alone, once for each challenge, and in its own tenant.")
	body := a.assertion()
	kit.NewTenant(t, site).Configure(settings).Visitor().Post(passkeysAPI+"/login", body).Want(401)
	wantMethods(t, a.logIn(body).Want(200).Has("user_id", api.JSON(ada.ID)), `["hwk","mfa"]`)
	a.logIn(body).Want(401).Says("challenge")

	t.Log("It is a second factor, for the sign-in that asked.")
	token := a.owed(ada)
	body = a.assertion("mfa_token", token)
	a.logIn(strings.Replace(body, token, a.owed(ada), 1)).Want(401).Says("challenge")
	wantMethods(t, a.logIn(body).Want(200), `["pwd","hwk","mfa"]`)
	a.visitor().Post(passkeysAPI+"/register/options", kit.Object("mfa_token", a.owed(ada))).Want(403)

	t.Log("A counter that goes back, an old challenge and another page are refused.")
	earlier := a.assertion()
	a.logIn(a.assertion()).Want(200)
	a.logIn(earlier).Want(401).Says("copied")
	body = a.assertion()
	site.Database(t).Column(`UPDATE passkey_challenges SET expires_at = now() RETURNING ''`)
	a.logIn(body).Want(401).Says("expired")
	stranger := newPage(t)
	tn.Visitor().With("Origin", stranger).Post(passkeysAPI+"/login/options", "").Want(403)
	do(a.tab, "leaving the app", chromedp.Navigate(stranger))
	a.logIn(a.assertion()).Want(401).Says("origin")
	a.visit("/")

	failures := tn.Get("/access-log?kind=sign_in_failed&userId="+ada.ID).Want(200).Column("entries", "method")
	kit.Same(t, "the failures on record", []string{"hwk", "hwk", "hwk", "hwk", "hwk"}, failures)

	t.Log("The console shows it, and resets it.")
	console := tn.SignInToConsole(tn.Secret)
	console.Get(ada.Path()).Says("Second factors", "Ada's key", "Passkey")
	console.Submit(ada.Path()+"/reset-factors").Says("second factors are removed", "no second factor")
	a.logIn(a.assertion()).Want(401).Says("removed")
	tn.Login(ada.Email, kit.Password).Want(200)

	t.Log("A user who must enrol does so with a security key that has no PIN.")
	grace := tn.NewPerson()
	tn.Configure(`{"mfa":"required"}`)
	a.plugIn(false)
	enrolled := a.register(a.visitor(), "mfa_token", a.owed(grace)).Want(201)
	wantMethods(t, enrolled, `["pwd","hwk","mfa"]`)
	a.logIn(a.assertion("mfa_token", a.owed(grace))).Want(200).Has("user_id", api.JSON(grace.ID))

	t.Log("An erasure leaves no row.")
	rows := func() int {
		return len(site.Database(t).Column(`SELECT owner FROM passkey_owners WHERE owner = $1`, tn.Stream(grace.Path())))
	}
	before := rows()
	console.Submit(grace.Path() + "/erase")
	if after := rows(); before != 1 || after != 0 {
		t.Errorf("the user had %d rows, and has %d", before, after)
	}
}
