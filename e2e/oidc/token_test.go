package oidc

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func wantSignedBy(t *testing.T, keys *api.Reply, token string) {
	t.Helper()
	var set jose.JSONWebKeySet
	expect.NoError(t, json.Unmarshal(keys.Want(200).Body, &set))
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.RS256})
	expect.NoError(t, err)
	_, err = signed.Verify(set)
	expect.NoError(t, err)
}

func TestWhatTheTokensSay(t *testing.T) {
	tn := sharedTenant(t)
	web, issuer := register(tn, "web"), tn.Site.Instance(0).URL()+"/oidc/"+tn.ID
	web.client().Get("/.well-known/openid-configuration").Want(200).
		Has("issuer", api.JSON(issuer)).Has("jwks_uri", api.JSON(issuer+"/keys")).Has("response_types_supported", `["code"]`)
	b := signedInAgent(web)
	org, team := b.OpenOrg(), tn.NewTeam(`{"name":"Rowers"}`)
	tn.Put("/teams/"+team+"/members/"+b.ID, "").Want(200)
	tokens := web.tokens(b, "nonce", "n-1", "scope", "groups openid profile email address offline_access organizations")

	wantSignedBy(t, web.on(1).client().Get("/keys"), tokens.id)
	claims := payloadOf(tokens.id)
	for name, want := range map[string]any{
		"iss": issuer, "sub": b.ID, "aud": []any{web.id}, "nonce": "n-1", "amr": []any{"pwd"}, "email": b.Email,
		"email_verified": false, "given_name": "Ada", "groups": []any{team}, "organizations": map[string]any{org: "owner"},
	} {
		kit.Same(t, name, want, claims[name])
	}
	web.on(1).userinfo(tokens.access).Want(200).Has("sub", api.JSON(b.ID)).Has("name", `"Ada Quill"`)
	web.client().Post("/userinfo", encodeForm("access_token", tokens.access)).Want(200).Has("groups", api.JSON([]string{team}))

	wantError(web.refresh(tokens.refresh, "scope", "openid phone"), 400, "invalid_scope")
	narrow := tokensIn(web.refresh(tokens.refresh, "scope", "openid").Has("scope", `"openid"`))
	web.userinfo(narrow.access).Is(kit.Object("sub", b.ID))
	for _, name := range []string{"sub", "sid", "auth_time"} {
		if claims[name] == nil || claims[name] != payloadOf(narrow.id)[name] {
			t.Errorf("%s was %v, and is %v after a refresh", name, claims[name], payloadOf(narrow.id)[name])
		}
	}
	plain := web.redeem(b.code(web, "scope", "email")).Want(200).Lacks("id_token").Lacks("refresh_token")
	wantError(web.userinfo(plain.Text("access_token")), 403, "insufficient_scope")
}

func TestACodeWorksOnceAndOnlyAsItWasAskedFor(t *testing.T) {
	tn := sharedTenant(t)
	web := register(tn, "web")
	b := signedInAgent(web)
	code := b.code(web)
	tokens := tokensIn(web.redeem(code))
	wantError(web.on(1).redeem(code), 400, "invalid_grant")
	web.wantEnded(tokens)

	code = b.code(web)
	replies := kit.Concurrently(8, func(i int) *api.Reply { return web.on(i % 2).redeem(code) })
	kit.Same(t, "the statuses", map[int]int{200: 1, 400: 7}, kit.Statuses(replies))

	for _, pairs := range [][]string{{"code_verifier", ""}, {"code_verifier", pkceVerifier + "x"}, {"redirect_uri", appSignedOut}} {
		wantError(web.redeem(b.code(web), pairs...), 400, "invalid_grant")
	}
	noPKCE := []string{"code_challenge", "", "code_challenge_method", ""}
	wantError(web.redeem(b.code(web, noPKCE...)), 400, "invalid_grant")
	web.redeem(b.code(web, noPKCE...), "code_verifier", "").Want(200)

	code = b.code(web)
	tn.Site.Database(t).Exec(`UPDATE app_grants SET expires_at = expires_at - interval '61s' WHERE tenant = $1`, tn.ID)
	wantError(web.redeem(code), 400, "invalid_grant")
}

func TestRefreshTokensRotate(t *testing.T) {
	tn := sharedTenant(t)
	web := register(tn, "web")
	b := signedInAgent(web)
	first, apart := web.tokens(b), web.tokens(b)

	var latest tokenSet
	for _, tab := range kit.Concurrently(4, func(i int) *api.Reply { return web.on(i % 2).refresh(first.refresh) }) {
		latest = tokensIn(web.refresh(tokensIn(tab).refresh))
	}
	web.wantLive(latest)
	wantError(web.refresh(first.refresh), 400, "invalid_grant")
	web.on(1).wantEnded(latest)

	latest = tokensIn(web.refresh(apart.refresh))
	tn.Site.Database(t).Exec(`UPDATE app_grants SET rotated_at = rotated_at - interval '11s' WHERE tenant = $1`, tn.ID)
	wantError(web.refresh(apart.refresh), 400, "invalid_grant")
	web.on(1).wantEnded(latest)
}

func TestAnAppMustProveItself(t *testing.T) {
	tn := sharedTenant(t)
	web, spa, service := register(tn, "web"), register(tn, "spa"), register(tn, "service")
	const grant = "grant_type=client_credentials"
	basic := func(secret string) api.Client {
		return service.client().With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(service.id+":"+secret)))
	}
	token := basic(service.secret).Post("/token", grant).Want(200).Has("expires_in", "3600").
		Lacks("id_token").Lacks("refresh_token").HasHeader("Cache-Control", "no-store").Text("access_token")
	service.on(1).introspect(token).Has("active", "true").Has("sub", api.JSON(service.id))
	service.post("/revoke", "token", token).Want(200)
	service.on(1).introspect(token).Is(`{"active":false}`)

	for _, reply := range []*api.Reply{
		basic(web.secret).Post("/token", grant), basic("").Post("/token", grant), service.client().Post("/token", grant),
		service.client().Post("/token?"+encodeForm("client_id", service.id, "client_secret", service.secret), grant),
		web.redeem("c", "client_secret", ""), spa.redeem("c", "client_secret", "made up"), web.redeem("c", "client_id", "nobody"),
		spa.post("/introspect", "token", token), web.post("/revoke", "token", token, "client_secret", "wrong"),
	} {
		wantError(reply, 401, "invalid_client").HasHeader("WWW-Authenticate", `Basic realm="apps"`)
	}
	wantError(spa.post("/token", "grant_type", "client_credentials"), 400, "unauthorized_client")
	wantError(service.refresh("r"), 400, "unauthorized_client")
	wantError(web.post("/token", "grant_type", "password"), 400, "unsupported_grant_type")
	wantError(basic(service.secret).Post("/token", grant+"&"+grant), 400, "invalid_request")
	wantError(web.client().With("Content-Type", "application/json").Post("/token", "{}"), 400, "invalid_request")
	web.client().Get("/userinfo").Want(401).HasHeader("WWW-Authenticate", "Bearer")
	wantError(web.userinfo("e30.bnVsbA.e30"), 401, "invalid_token")
	wantError(formClient(tn, 0).Get("/oidc/nobody/.well-known/openid-configuration"), 404, "invalid_request")
}

func TestOnlyAnSPAsOriginMayCallFromAScript(t *testing.T) {
	tn := sharedTenant(t).Configure(`{"corsOrigins":["` + appOrigin + `"]}`)
	web := register(tn, "web")
	allows := func(origin, path string) bool {
		reply := web.client().With("Origin", origin).With("Access-Control-Request-Method", "POST").
			With("Access-Control-Request-Headers", "authorization").Do("OPTIONS", path, "")
		return reply.HasHeader("Access-Control-Allow-Credentials", "").Header.Get("Access-Control-Allow-Origin") == origin
	}
	kit.Same(t, "with no spa", false, allows(appOrigin, "/token"))
	spa := register(tn, "spa")
	for path, want := range map[string]bool{
		"/token": true, "/userinfo": true, "/revoke": true, "/introspect": false, "/authorize": false, "/account": false,
	} {
		kit.Same(t, path, want, allows(appOrigin, path))
		kit.Same(t, path+" from elsewhere", false, allows("https://evil.example", path))
	}
	spa.client().With("Origin", "https://any.example").Get("/keys").HasHeader("Access-Control-Allow-Origin", "https://any.example")
	spa.refresh(spa.tokens(signedInAgent(spa)).refresh).Want(200)
}

func TestGrantsAreBounded(t *testing.T) {
	tn := sharedTenant(t)
	web, db := register(tn, "web"), tn.Site.Database(t)
	b := signedInAgent(web)
	oldest := web.tokens(b)
	db.Exec(`
		INSERT INTO app_grants
		SELECT id || n, tenant, app_id, owner, session_id, scopes, auth_time, binding, generation, now(), expires_at
		FROM app_grants, generate_series(1, 999) n WHERE tenant = $1`, tn.ID)
	b.code(web)
	web.wantLive(oldest)
	web.wantLive(web.tokens(b))
	web.wantEnded(oldest)
	kit.Same(t, "the codes and the other grants", []string{"999", "1000"},
		db.Column(`SELECT count(*)::text FROM app_grants WHERE tenant = $1 GROUP BY generation ORDER BY generation`, tn.ID))
}

func TestAppsKeysAreMadeWhenNeededAndRotateWithTheOthers(t *testing.T) {
	site := rig.New(t, 1)
	web := register(kit.NewTenant(t, site), "web")
	rotate := func() { kit.Admin(t, site).Post("/signing-keys/rotate", "").Want(200) }
	rotate()
	kit.Same(t, "the keys", 0, len(site.Database(t).Column(`SELECT id FROM app_signing_keys`)))

	before, published := web.tokens(signedInAgent(web)), web.client().Get("/keys")
	rotate()
	after := tokensIn(web.refresh(before.refresh))
	if before.id[:80] == after.id[:80] {
		t.Error("the same key still signs")
	}
	wantSignedBy(t, published, after.id)
	wantSignedBy(t, web.client().Get("/keys"), before.id)
	web.userinfo(before.access).Want(200)
	wantError(web.refresh("r"), 400, "invalid_grant")
	if log := site.Instance(0).Log(); strings.Contains(log, "oidc_error") || strings.Contains(log, "registered route") {
		t.Errorf("the library writes to the log:\n%s", log)
	}
	kit.Same(t, "the keys of users' access tokens", []string{"ES256", "ES256", "ES256", "ES256"},
		kit.Anonymous(t, site).Get("/.well-known/jwks.json").Column("keys", "alg"))
}
