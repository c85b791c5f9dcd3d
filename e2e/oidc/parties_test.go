package oidc

import (
	"encoding/base64"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/oauth2"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const (
	appOrigin    = "https://app.example.com"
	appCallback  = appOrigin + "/callback"
	appSignedOut = appOrigin + "/bye"
	pkceVerifier = "a-verifier-of-at-least-forty-three-characters"
)

func sharedTenant(t *testing.T) kit.Tenant { return kit.NewTenant(t, rig.Shared(t)) }

// encodeForm takes names and values in turn. A later value replaces an earlier one, and an empty one removes it.
func encodeForm(pairs ...string) string {
	form := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		if form.Set(pair[0], pair[1]); pair[1] == "" {
			form.Del(pair[0])
		}
	}
	return form.Encode()
}

func formClient(tn kit.Tenant, instance int) api.Client {
	return api.New(tn.T, tn.Site.Instance(instance)).With("Content-Type", "application/x-www-form-urlencoded")
}

// party is a registered app, which calls one instance.
type party struct {
	tn         kit.Tenant
	id, secret string
	instance   int
}

func register(tn kit.Tenant, kind string) party {
	tn.T.Helper()
	body := map[string]any{"name": "Wiki", "kind": kind}
	if kind != "service" {
		body["redirectUris"], body["postLogoutRedirectUris"] = []string{appCallback}, []string{appSignedOut}
	}
	created := tn.Admin().Post("/apps", api.JSON(body)).Want(201)
	secret, _ := created.At("").(map[string]any)["appSecret"].(string)
	return party{tn: tn, id: created.Text("appId"), secret: secret}
}

func (p party) on(instance int) party {
	p.instance = instance
	return p
}

func (p party) path(below string) string { return "/oidc/" + p.tn.ID + below }

func (p party) client() api.Client { return formClient(p.tn, p.instance).Under(p.path("")) }

func (p party) post(path string, pairs ...string) *api.Reply {
	p.tn.T.Helper()
	return p.client().Post(path, encodeForm(append([]string{"client_id", p.id, "client_secret", p.secret}, pairs...)...))
}

func (p party) authorization(pairs ...string) string {
	return p.path("/authorize?") + encodeForm(append([]string{
		"client_id", p.id, "redirect_uri", appCallback, "response_type", "code", "state", "s 1",
		"scope", "openid email offline_access",
		"code_challenge", oauth2.S256ChallengeFromVerifier(pkceVerifier), "code_challenge_method", "S256",
	}, pairs...)...)
}

func (p party) redeem(code string, pairs ...string) *api.Reply {
	p.tn.T.Helper()
	return p.post("/token", append([]string{
		"grant_type", "authorization_code", "code", code, "redirect_uri", appCallback, "code_verifier", pkceVerifier,
	}, pairs...)...)
}

func (p party) refresh(token string, pairs ...string) *api.Reply {
	p.tn.T.Helper()
	return p.post("/token", append([]string{"grant_type", "refresh_token", "refresh_token", token}, pairs...)...)
}

func (p party) userinfo(token string) *api.Reply {
	p.tn.T.Helper()
	return p.client().With("Authorization", "Bearer "+token).Get("/userinfo")
}

func (p party) introspect(token string) *api.Reply {
	p.tn.T.Helper()
	return p.post("/introspect", "token", token).Want(200)
}

// tokenSet is what the token endpoint gave for a user.
type tokenSet struct{ access, refresh, id string }

func tokensIn(reply *api.Reply) tokenSet {
	reply.Want(200)
	return tokenSet{reply.Text("access_token"), reply.Text("refresh_token"), reply.Text("id_token")}
}

func (p party) tokens(b *userAgent, pairs ...string) tokenSet {
	p.tn.T.Helper()
	return tokensIn(p.redeem(b.code(p, pairs...)))
}

func (p party) wantLive(tokens tokenSet) {
	p.tn.T.Helper()
	p.userinfo(tokens.access).Want(200)
	p.introspect(tokens.refresh).Has("active", "true")
}

func (p party) wantEnded(tokens tokenSet) {
	p.tn.T.Helper()
	wantError(p.userinfo(tokens.access), 401, "invalid_token")
	p.introspect(tokens.access).Is(`{"active":false}`)
	p.introspect(tokens.refresh).Is(`{"active":false}`)
	wantError(p.refresh(tokens.refresh), 400, "invalid_grant")
}

func wantError(reply *api.Reply, status int, code string) *api.Reply {
	return reply.Want(status).Has("error", api.JSON(code))
}

func payloadOf(token string) map[string]any {
	payload, _ := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	return api.Parse(string(payload)).(map[string]any)
}

// userAgent is a browser that keeps cookies, and follows the redirects that stay on the server.
type userAgent struct {
	kit.Person
	cookies map[string]string
}

func newUserAgent(p kit.Person) *userAgent {
	return &userAgent{Person: p, cookies: map[string]string{}}
}

// signedInAgent returns the browser of a new user who has been through the sign-in page.
func signedInAgent(p party) *userAgent {
	p.tn.T.Helper()
	b := newUserAgent(p.tn.NewPerson())
	b.returned(b.signIn(b.open(p.authorization())))
	return b
}

// landing is where a browser came to rest: a page, or a redirect to an app.
type landing struct {
	*api.Reply
	path string
}

func (b *userAgent) open(path string) landing { return b.send("GET", path, "") }

func (b *userAgent) send(method, path, body string) landing {
	b.Tn.T.Helper()
	for range 10 {
		var cookies []string
		for name, value := range b.cookies {
			cookies = append(cookies, name+"="+value)
		}
		reply := formClient(b.Tn, 0).With("Cookie", strings.Join(cookies, "; ")).Do(method, path, body)
		for _, cookie := range (&http.Response{Header: reply.Header}).Cookies() {
			b.cookies[cookie.Name] = cookie.Value
		}
		if !strings.HasPrefix(reply.Header.Get("Location"), "/") {
			return landing{reply, path}
		}
		method, path, body = "GET", reply.Header.Get("Location"), ""
	}
	b.Tn.T.Fatalf("the redirects do not end: %s", path)
	return landing{}
}

var (
	firstForm   = regexp.MustCompile(`(?s)<form([^>]*)>(.*?)</form>`)
	formAction  = regexp.MustCompile(`action="([^"]+)"`)
	hiddenInput = regexp.MustCompile(`type="hidden" name="([^"]+)" value="([^"]*)"`)
)

// submit sends the page's first form.
func (b *userAgent) submit(at landing, pairs ...string) landing {
	b.Tn.T.Helper()
	form := firstForm.FindStringSubmatch(string(at.Body))
	if form == nil {
		b.Tn.T.Fatalf("%v\nhas no form", at.Reply)
	}
	if action := formAction.FindStringSubmatch(form[1]); action != nil {
		at.path = html.UnescapeString(action[1])
	}
	var hidden []string
	for _, input := range hiddenInput.FindAllStringSubmatch(form[2], -1) {
		hidden = append(hidden, input[1], html.UnescapeString(input[2]))
	}
	return b.send("POST", at.path, encodeForm(append(hidden, pairs...)...))
}

func (b *userAgent) signIn(at landing) landing {
	b.Tn.T.Helper()
	kit.Mentions(b.Tn.T, at.path, "/sign-in?")
	return b.submit(at, "login", b.Email, "password", kit.Password)
}

// returned gives the parameters that the browser takes to the app.
func (b *userAgent) returned(at landing) url.Values {
	b.Tn.T.Helper()
	query, found := strings.CutPrefix(at.Header.Get("Location"), appCallback+"?")
	params, err := url.ParseQuery(query)
	if !found || err != nil {
		b.Tn.T.Fatalf("%v\ndoes not lead to the app, but to %q", at.Reply, at.Header.Get("Location"))
	}
	kit.Same(b.Tn.T, "the state", "s 1", params.Get("state"))
	kit.Same(b.Tn.T, "the issuer", b.Tn.Site.Instance(0).URL()+"/oidc/"+b.Tn.ID, params.Get("iss"))
	return params
}

func (b *userAgent) code(p party, pairs ...string) string {
	b.Tn.T.Helper()
	return b.returned(b.open(p.authorization(pairs...))).Get("code")
}

// refusal returns the error that a request takes back to the app, or nothing if it gets a code.
func (b *userAgent) refusal(p party, pairs ...string) string {
	b.Tn.T.Helper()
	return b.returned(b.open(p.authorization(pairs...))).Get("error")
}
