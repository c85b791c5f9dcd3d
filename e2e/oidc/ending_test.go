package oidc

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestWhatEndsTokensDoesSoAtOnceOnEveryInstance(t *testing.T) {
	for name, end := range map[string]func(party, *userAgent, tokenSet){
		"a block":    func(p party, b *userAgent, _ tokenSet) { p.tn.SetStatus(b.ID, "blocked") },
		"a deletion": func(p party, b *userAgent, _ tokenSet) { p.tn.Delete(b.Path()+"?deleteUserData=false", "").Want(200) },
		"an erasure": func(p party, b *userAgent, _ tokenSet) {
			p.tn.Delete(b.Path(), "").Want(200)
			kit.Same(p.tn.T, "the rows", 0, len(p.tn.Site.Database(p.tn.T).Column(`SELECT id FROM app_grants WHERE tenant = $1`, p.tn.ID)))
		},
		"a reset": func(p party, b *userAgent, _ tokenSet) {
			p.tn.ConfirmReset(p.tn.ResetToken(b.Email), "Another-horse-2").Want(200)
		},
		"ending all sessions": func(p party, b *userAgent, _ tokenSet) { p.tn.Delete(b.Path()+"/sessions", "").Want(200) },
		"a sign-out": func(p party, b *userAgent, tokens tokenSet) {
			b.open(p.path("/end_session?id_token_hint=" + tokens.id)).Want(200)
		},
		"a sign-out by the app's server": func(p party, _ *userAgent, tokens tokenSet) {
			p.client().Get("/end_session?id_token_hint=" + tokens.id).Want(200)
		},
		"a factor that falls due": func(p party, _ *userAgent, _ tokenSet) {
			p.tn.Configure(`{"mfa":"required"}`)
			time.Sleep(kit.SettingsDelay)
		},
	} {
		t.Run(name, func(t *testing.T) {
			web := register(sharedTenant(t), "web")
			b := signedInAgent(web)
			tokens, code := web.tokens(b), b.code(web)
			web.on(1).wantLive(tokens)
			end(web, b, tokens)
			web.on(1).wantEnded(tokens)
			wantError(web.on(1).redeem(code), 400, "invalid_grant")
			kit.Same(t, "a new request", "login_required", b.refusal(web, "prompt", "none"))
		})
	}
}

func TestRevokingATokenOrRemovingAnAppLeavesTheOtherApps(t *testing.T) {
	tn := sharedTenant(t)
	web, other, service := register(tn, "web"), register(tn, "web"), register(tn, "service")
	b := signedInAgent(web)
	first, second, third, others := web.tokens(b), web.tokens(b), web.tokens(b), other.tokens(b)
	web.post("/revoke", "token", first.access).Want(200)
	web.post("/revoke", "token", second.refresh, "token_type_hint", "access_token").Want(200)
	web.on(1).wantEnded(first)
	web.on(1).wantEnded(second)

	service.on(1).introspect(third.access).Has("active", "true")
	tn.Admin().Delete("/apps/"+web.id, "").Want(204)
	service.on(1).introspect(third.access).Is(`{"active":false}`)
	wantError(web.on(1).userinfo(third.access), 401, "invalid_token")
	wantError(web.on(1).refresh(third.refresh), 401, "invalid_client")
	other.wantLive(others)
}

func TestNoKindOfTokenWorksInThePlaceOfAnother(t *testing.T) {
	tn := sharedTenant(t)
	web, sibling, service := register(tn, "web"), register(tn, "web"), register(tn, "service")
	foreign := register(kit.NewTenant(t, tn.Site), "web")
	b, abroad := signedInAgent(web), signedInAgent(foreign)
	own, siblings, foreigners := web.tokens(b), sibling.tokens(b), foreign.tokens(abroad)
	tokens := map[string]string{
		"ID token": own.id, "access token": own.access, "refresh token": own.refresh, "code": b.code(web),
		"service token":     service.post("/token", "grant_type", "client_credentials").Text("access_token"),
		"user's own token":  b.Token,
		"partner token":     tn.Token(tn.Secret),
		"app secret":        web.secret,
		"sibling's access":  siblings.access,
		"sibling's refresh": siblings.refresh,
		"sibling's code":    b.code(sibling),
		"foreign ID token":  foreigners.id,
		"foreign access":    foreigners.access,
		"foreign refresh":   foreigners.refresh,
		"foreign code":      abroad.code(foreign),
	}
	truster := kit.NewTenant(t, tn.Site).AllowSignUp().Configure(
		`{"issuers":[{"issuer":"` + payloadOf(own.id)["iss"].(string) + `","audience":"` + web.id + `"}]}`)
	// The places that use a token up come last.
	for _, place := range []struct {
		name  string
		takes func(token string) bool
		only  []string
	}{
		{"userinfo", func(s string) bool { return web.userinfo(s).Status == 200 }, []string{"access token", "sibling's access"}},
		{"an app's introspection", func(s string) bool { return web.introspect(s).At("active") == true },
			[]string{"access token", "refresh token"}},
		{"a service's introspection", func(s string) bool { return service.introspect(s).At("active") == true },
			[]string{"access token", "sibling's access", "service token"}},
		{"a hint", func(s string) bool { return b.refusal(web, "id_token_hint", s) == "" }, []string{"ID token"}},
		{"the user API", func(s string) bool { return tn.Bearer(s).Get(kit.AuthAPI+"/me").Status == 200 }, []string{"user's own token"}},
		{"the partner API", func(s string) bool { return tn.As("ClientToken", s).Get("/users").Status == 200 }, []string{"partner token"}},
		{"a tenant that trusts the issuer", func(s string) bool {
			return truster.Visitor().Post(kit.AuthAPI+"/signup", kit.Object("firebase_id_token", s)).Status < 300
		}, []string{"ID token", "user's own token"}},
		{"a secret", func(s string) bool { return web.post("/revoke", "token", "x", "client_secret", s).Status == 200 },
			[]string{"app secret"}},
		{"a refresh", func(s string) bool { return web.refresh(s).Status == 200 }, []string{"refresh token"}},
		{"a code", func(s string) bool { return web.redeem(s).Status == 200 }, []string{"code"}},
	} {
		for kind, token := range tokens {
			kit.Same(t, kind+" at "+place.name, slices.Contains(place.only, kind), place.takes(token))
		}
	}
	for _, token := range tokens {
		web.post("/revoke", "token", token).Want(200)
	}
	sibling.wantLive(siblings)
	foreign.wantLive(foreigners)
}

func TestTheAccountPageNamesASessionsAppsAndEndsTheirTokens(t *testing.T) {
	p := register(sharedTenant(t), "web")
	agent := signedInAgent(p)
	tokens := p.tokens(agent)
	overview := p.tn.NewBrowser().SignIn(agent.Email, kit.Password).At("/account").Shows(200, "Wiki")
	p.wantLive(tokens)
	overview.Submit("Sign out everywhere else").At("/account")
	p.wantEnded(tokens)
}

func TestAnAppThatRefreshesOutlastsTheBrowsersCookie(t *testing.T) {
	tn := sharedTenant(t)
	web := register(tn, "web")
	b := signedInAgent(web)
	expiryOf := func(token string) time.Duration {
		seconds, err := web.introspect(token).At("exp").(json.Number).Int64()
		expect.NoError(t, err)
		return time.Until(time.Unix(seconds, 0)).Round(24 * time.Hour)
	}
	web.redeem(b.code(web, "scope", "openid")).Want(200)
	kit.Same(t, "whether the session is as long as before, without offline_access", []string{"true"}, tn.Site.Database(t).Column(
		`SELECT (expires_at = first_expiry)::text FROM rollbook_sessions.sessions WHERE tenant = $1 AND kind = 'cookie'`, tn.ID))
	tokens := web.tokens(b)
	kit.Same(t, "how long the refresh token lasts", 30*24*time.Hour, expiryOf(tokens.refresh))

	tn.Site.Database(t).Exec(`
		UPDATE rollbook_sessions.sessions
		SET expires_at = expires_at - interval '6 days', first_expiry = first_expiry - interval '6 days'
		WHERE tenant = $1`, tn.ID)
	kit.Same(t, "the browser", "login_required", b.refusal(web, "prompt", "none"))
	tn.Visitor().With("Cookie", "session="+b.cookies["rollbook_sign_in"]).Get("/api/profile").Want(401)
	tokens = tokensIn(web.on(1).refresh(tokens.refresh))
	web.wantLive(tokens)

	tn.Configure(`{"sessionLifetimeSeconds":8640000}`)
	tokens = tokensIn(web.refresh(tokens.refresh))
	kit.Same(t, "how long it lasts after a refresh in the second half", 100*24*time.Hour, expiryOf(tokens.refresh))
	kit.Same(t, "the browser", "login_required", b.refusal(web, "prompt", "none"))

	tn.NewBrowser().SignIn(b.Email, kit.Password).Shows(200, "Wiki").Submit("Sign out everywhere else")
	web.on(1).wantEnded(tokens)
}
