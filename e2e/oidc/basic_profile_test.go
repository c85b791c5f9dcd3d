package oidc

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// basicProfile has a test for each module of the OpenID Foundation's oidcc-basic-certification-test-plan,
// but for those that docs/reference/oidc.md names as not applying.
var basicProfile = map[string]func(profileCase){
	"oidcc-server": func(c profileCase) {
		code := c.signIn()
		if len(code) < 22 {
			c.t.Errorf("the code %q is too short to hold 128 bits", code)
		}
		tokens := c.exchange(code)
		kit.Same(c.t, "the name, which was not asked for", nil, payloadOf(tokens.Text("id_token"))["name"])
		c.userinfoHas(tokens, "sub")
	},
	"oidcc-server-client-secret-post": func(c profileCase) {
		c.checkTokens(c.app.redeem(c.signIn(), "code_verifier", ""), c.nonce)
	},
	"oidcc-response-type-missing": func(c profileCase) { c.isRefused("invalid_request", "response_type", "") },
	"oidcc-idtoken-signature": func(c profileCase) {
		encoded, _, _ := strings.Cut(c.succeeds().Text("id_token"), ".")
		header := payloadOf("." + encoded)
		kit.Same[any](c.t, "alg", "RS256", header["alg"])
		kid, _ := header["kid"].(string)
		kit.Same(c.t, "whether kid names a key", true, slices.Contains(c.keys().Column("keys", "kid"), kid))
	},

	"oidcc-userinfo-get": func(c profileCase) { c.userinfoHas(c.succeeds(), "sub") },
	"oidcc-userinfo-post-header": func(c profileCase) {
		bearer := c.app.client().With("Authorization", "Bearer "+c.succeeds().Text("access_token"))
		bearer.Post("/userinfo", "").Want(200).Has("sub", api.JSON(c.browser.ID))
	},
	"oidcc-userinfo-post-body": func(c profileCase) {
		body := encodeForm("access_token", c.succeeds().Text("access_token"))
		c.app.client().Post("/userinfo", body).Want(200).Has("sub", api.JSON(c.browser.ID))
	},

	"oidcc-scope-profile": func(c profileCase) {
		info := c.userinfoHas(c.succeeds("scope", "openid profile"), "sub name given_name family_name updated_at")
		info.Has("name", `"Ada Quill"`).Has("given_name", `"Ada"`).Has("family_name", `"Quill"`)
	},
	"oidcc-scope-email": func(c profileCase) {
		info := c.userinfoHas(c.succeeds("scope", "openid email"), "sub email email_verified")
		info.Has("email", api.JSON(c.browser.Email)).Has("email_verified", "false")
	},
	"oidcc-scope-phone": func(c profileCase) {
		c.app.tn.Patch(c.browser.Path(), `{"phoneNumber":"+12025550123"}`).Want(200)
		info := c.userinfoHas(c.succeeds("scope", "openid phone"), "sub phone_number phone_number_verified")
		info.Has("phone_number", `"+12025550123"`).Has("phone_number_verified", "false")
	},
	"oidcc-scope-all": func(c profileCase) {
		tokens := c.succeeds("scope", "openid profile email address phone").Has("scope", `"openid profile email phone"`)
		c.userinfoHas(tokens, "sub name given_name family_name updated_at email email_verified")
	},
	"oidcc-alternate-happy-flow": func(c profileCase) {
		path, query, _ := strings.Cut(c.request("scope", "email openid"), "?")
		params := strings.Split(query, "&")
		slices.Reverse(params)
		tokens := c.exchange(c.codeAfter(c.browser.open(path + "?" + strings.Join(params, "&"))))
		c.userinfoHas(tokens, "sub email email_verified")
	},

	"oidcc-prompt-login":              func(c profileCase) { c.asksAgain("prompt", "login") },
	"oidcc-max-age-1":                 func(c profileCase) { c.asksAgain("max_age", "1") },
	"oidcc-prompt-none-not-logged-in": func(c profileCase) { c.isRefused("login_required", "prompt", "none") },
	"oidcc-prompt-none-logged-in":     func(c profileCase) { c.staysSignedIn(c.succeeds(), "prompt", "none") },
	"oidcc-max-age-10000":             func(c profileCase) { c.staysSignedIn(c.succeeds("max_age", "15000"), "max_age", "10000") },
	"oidcc-id-token-hint": func(c profileCase) {
		first := c.succeeds()
		c.staysSignedIn(first, "prompt", "none", "id_token_hint", first.Text("id_token"))
	},

	"oidcc-login-hint": func(c profileCase) {
		c.showsAndSucceeds(`value="`+c.browser.Email+`"`, "login_hint", c.browser.Email)
	},
	"oidcc-ui-locales":       func(c profileCase) { c.showsAndSucceeds(`lang="de"`, "ui_locales", "se de") },
	"oidcc-display-page":     func(c profileCase) { c.succeeds("display", "page") },
	"oidcc-display-popup":    func(c profileCase) { c.succeeds("display", "popup") },
	"oidcc-claims-locales":   func(c profileCase) { c.succeeds("claims_locales", "se") },
	"oidcc-claims-essential": func(c profileCase) { c.succeeds("claims", `{"userinfo":{"name":{"essential":true}}}`) },

	"oidcc-ensure-request-with-acr-values-succeeds":        func(c profileCase) { c.succeeds("acr_values", "1 2") },
	"oidcc-ensure-request-with-unknown-parameter-succeeds": func(c profileCase) { c.succeeds("extra", "foobar") },
	"oidcc-ensure-request-without-nonce-succeeds-for-code-flow": func(c profileCase) {
		c.nonce = ""
		c.succeeds()
	},
	"oidcc-ensure-request-with-valid-pkce-succeeds": func(c profileCase) {
		code := c.signIn("code_challenge", hashPrefix(pkceVerifier, sha256.Size), "code_challenge_method", "S256")
		c.checkTokens(c.redeem(code, "code_verifier", pkceVerifier), c.nonce)
	},
	"oidcc-ensure-post-request-succeeds": func(c profileCase) {
		path, form, _ := strings.Cut(c.request(), "?")
		c.exchange(c.codeAfter(c.browser.send("POST", path, form)))
	},
	"oidcc-ensure-registered-redirect-uri": func(c profileCase) { c.staysHere("redirect_uri", appCallback+"/other") },

	"oidcc-codereuse": func(c profileCase) {
		code := c.signIn()
		c.exchange(code)
		wantError(c.redeem(code), 400, "invalid_grant")
	},
	"oidcc-codereuse-30seconds": func(c profileCase) {
		code := c.signIn()
		tokens := c.exchange(code)
		// This stands for the wait.
		aged := c.app.tn.Site.Database(c.t).Exec(`UPDATE app_grants
			SET rotated_at = rotated_at - interval '30 s', expires_at = expires_at - interval '30 s' WHERE tenant = $1`, c.app.tn.ID)
		kit.Same(c.t, "the grants that were aged", 1, aged)
		c.userinfoHas(tokens, "sub")
		wantError(c.redeem(code), 400, "invalid_grant")
		wantError(c.app.userinfo(tokens.Text("access_token")), 401, "invalid_token")
	},

	"oidcc-unsigned-request-object-supported-correctly-or-rejected-as-unsupported": func(c profileCase) {
		c.isRefused("request_not_supported", "request", c.requestObject())
		kit.Same(c.t, "whether discovery offers it", false, c.metadata()["request_parameter_supported"] == true)
	},
	"oidcc-request-uri-unsigned-supported-correctly-or-rejected-as-unsupported": func(c profileCase) {
		c.isRefused("request_uri_not_supported", "request_uri", "urn:example:request")
		// Left out, this field would mean true.
		kit.Same[any](c.t, "whether discovery offers it", false, c.metadata()["request_uri_parameter_supported"])
	},
	"oidcc-ensure-request-object-with-redirect-uri": func(c profileCase) {
		c.staysHere("request", c.requestObject(), "redirect_uri", appCallback+"/other")
	},

	"oidcc-refresh-token": func(c profileCase) {
		consent := c.browser.signIn(c.browser.open(c.request("scope", "openid offline_access", "prompt", "consent")))
		first := c.exchange(c.browser.returned(c.browser.submit(consent)).Get("code"))
		second := c.checkTokens(c.token("grant_type", "refresh_token", "refresh_token", first.Text("refresh_token")), "")
		kit.Same(c.t, "auth_time after a refresh", authTime(first), authTime(second))
		kit.Same(c.t, "whether the access token is new", true, first.Text("access_token") != second.Text("access_token"))
		c.userinfoHas(second, "sub")
		wantError(register(c.app.tn, "web").refresh(second.Text("refresh_token")), 400, "invalid_grant")
	},
}

func TestTheBasicProfile(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	for module, test := range basicProfile {
		t.Run(module, func(t *testing.T) {
			tn := sharedTenant(t)
			test(profileCase{t: t, app: register(tn, "web"), browser: newUserAgent(tn.NewPerson()), nonce: rand.Text()})
		})
	}
}

// profileCase acts as the plan's client does unless a module says otherwise:
// it has a secret, which it sends by HTTP Basic, asks for the scope openid with a nonce, and uses no PKCE.
type profileCase struct {
	t       *testing.T
	app     party
	browser *userAgent
	nonce   string
}

func (c profileCase) request(pairs ...string) string {
	defaults := []string{"scope", "openid", "nonce", c.nonce, "code_challenge", "", "code_challenge_method", ""}
	return c.app.authorization(append(defaults, pairs...)...)
}

// signIn returns the code that a request gets after the password.
func (c profileCase) signIn(pairs ...string) string {
	c.t.Helper()
	return c.codeAfter(c.browser.open(c.request(pairs...)))
}

func (c profileCase) codeAfter(signInPage landing) string {
	c.t.Helper()
	return c.browser.returned(c.browser.signIn(signInPage)).Get("code")
}

func (c profileCase) token(pairs ...string) *api.Reply {
	c.t.Helper()
	basic := base64.StdEncoding.EncodeToString([]byte(c.app.id + ":" + c.app.secret))
	return c.app.client().With("Authorization", "Basic "+basic).Post("/token", encodeForm(pairs...))
}

func (c profileCase) redeem(code string, pairs ...string) *api.Reply {
	c.t.Helper()
	return c.token(append([]string{"grant_type", "authorization_code", "code", code, "redirect_uri", appCallback}, pairs...)...)
}

func (c profileCase) exchange(code string) *api.Reply {
	c.t.Helper()
	return c.checkTokens(c.redeem(code), c.nonce)
}

func (c profileCase) succeeds(pairs ...string) *api.Reply {
	c.t.Helper()
	return c.exchange(c.signIn(pairs...))
}

func (c profileCase) showsAndSucceeds(markup string, pairs ...string) {
	c.t.Helper()
	page := c.browser.open(c.request(pairs...))
	kit.Mentions(c.t, string(page.Body), markup)
	c.exchange(c.codeAfter(page))
}

// checkTokens holds a token reply and its ID token to OpenID Connect Core, 3.1.3.3 and 3.1.3.7.
func (c profileCase) checkTokens(reply *api.Reply, nonce string) *api.Reply {
	c.t.Helper()
	reply.Want(200).Has("token_type", `"Bearer"`).
		HasHeader("Content-Type", "application/json; charset=utf-8").HasHeader("Cache-Control", "no-store")
	wantSignedBy(c.t, c.keys(), reply.Text("id_token"))
	claims := payloadOf(reply.Text("id_token"))
	kit.Same(c.t, "iss", c.metadata()["issuer"], claims["iss"])
	kit.Same[any](c.t, "sub", c.browser.ID, claims["sub"])
	kit.Same[any](c.t, "aud", []any{c.app.id}, claims["aud"])
	kit.Same[any](c.t, "at_hash", hashPrefix(reply.Text("access_token"), sha256.Size/2), claims["at_hash"])
	got, _ := claims["nonce"].(string)
	kit.Same(c.t, "nonce", nonce, got)
	issued, expires, now := seconds(claims["iat"]), seconds(claims["exp"]), time.Now().Unix()
	if signedIn := authTime(reply); signedIn <= 0 || signedIn > issued || issued > now || now >= expires {
		c.t.Errorf("want auth_time <= iat <= now < exp, got %d, %d, %d, %d", signedIn, issued, now, expires)
	}
	if seconds(reply.At("expires_in")) <= 0 {
		c.t.Errorf("%v\nwant a positive expires_in", reply)
	}
	return reply
}

// userinfoHas checks the names of all the claims, given with blanks between them.
func (c profileCase) userinfoHas(tokens *api.Reply, names string) *api.Reply {
	c.t.Helper()
	info := c.app.userinfo(tokens.Text("access_token")).Want(200).
		HasHeader("Content-Type", "application/json; charset=utf-8").Has("sub", api.JSON(c.browser.ID))
	claims := maps.Keys(info.At("").(map[string]any))
	kit.Same(c.t, "the claims", slices.Sorted(strings.FieldsSeq(names)), slices.Sorted(claims))
	return info
}

// asksAgain checks that a second request needs the password, and gives a later auth_time.
func (c profileCase) asksAgain(pairs ...string) {
	c.t.Helper()
	first := authTime(c.succeeds())
	time.Sleep(time.Until(time.Unix(first+2, 0))) // auth_time is rounded down, so now it is over a second old.
	if second := authTime(c.succeeds(pairs...)); second <= first {
		c.t.Errorf("auth_time went from %d to %d", first, second)
	}
}

// staysSignedIn checks that a second request shows no page, and keeps its auth_time in a later second.
func (c profileCase) staysSignedIn(first *api.Reply, pairs ...string) {
	c.t.Helper()
	time.Sleep(time.Until(time.Unix(authTime(first)+1, 0)))
	second := c.exchange(c.browser.returned(c.browser.open(c.request(pairs...))).Get("code"))
	kit.Same(c.t, "auth_time", authTime(first), authTime(second))
}

func (c profileCase) isRefused(want string, pairs ...string) {
	c.t.Helper()
	params := c.browser.returned(c.browser.open(c.request(pairs...)))
	kit.Same(c.t, "the error", want, params.Get("error"))
	kit.Same(c.t, "whether there is a code", false, params.Has("code"))
}

// staysHere checks that a request gets an error page about its address, and no redirect.
func (c profileCase) staysHere(pairs ...string) {
	c.t.Helper()
	page := c.browser.open(c.request(pairs...)).Want(400).HasHeader("Location", "")
	kit.Mentions(c.t, string(page.Body), "redirect_uri")
}

// requestObject returns a valid request as an unsigned JWT.
func (c profileCase) requestObject() string {
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	claims := kit.Object("client_id", c.app.id, "redirect_uri", appCallback, "response_type", "code", "scope", "openid")
	return encode(`{"alg":"none"}`) + "." + encode(claims) + "."
}

func (c profileCase) metadata() map[string]any {
	return c.app.client().Get("/.well-known/openid-configuration").Want(200).At("").(map[string]any)
}

func (c profileCase) keys() *api.Reply { return c.app.client().Get("/keys").Want(200) }

func authTime(tokens *api.Reply) int64 {
	return seconds(payloadOf(tokens.Text("id_token"))["auth_time"])
}

// seconds returns zero for anything but a whole JSON number.
func seconds(number any) int64 {
	n, _ := strconv.ParseInt(api.JSON(number), 10, 64)
	return n
}

// hashPrefix encodes the first bytes of a text's SHA-256.
func hashPrefix(text string, length int) string {
	sum := sha256.Sum256([]byte(text))
	return base64.RawURLEncoding.EncodeToString(sum[:length])
}
