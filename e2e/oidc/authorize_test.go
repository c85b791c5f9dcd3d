package oidc

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func TestNoRequestIsRedirectedToAnUnregisteredAddress(t *testing.T) {
	tn := sharedTenant(t)
	web, stranger := register(tn, "web"), register(kit.NewTenant(t, tn.Site), "web")
	b := signedInAgent(web)
	requests := []string{
		web.authorization("client_id", ""), web.authorization("client_id", stranger.id), web.authorization("state", "\x00"),
		web.authorization() + "&redirect_uri=https://evil.example", web.authorization() + "&x=%zz",
		register(tn, "service").authorization(),
	}
	for _, uri := range []string{"", appCallback + "/", appCallback + "?a=1", appCallback + "#a", appSignedOut, "//evil.example"} {
		requests = append(requests, web.authorization("redirect_uri", uri), web.authorization("redirect_uri", uri, "scope", ""))
	}
	for _, request := range requests {
		b.open(request).Want(400).HasHeader("Location", "").HasHeader("Content-Type", "text/html; charset=utf-8")
	}
}

func TestABadRequestTakesItsErrorToTheApp(t *testing.T) {
	tn := sharedTenant(t)
	spa := register(tn, "spa")
	b := newUserAgent(kit.Person{Tn: tn})
	for want, requests := range map[string][][]string{
		"unsupported_response_type": {{"response_type", "token"}, {"response_type", "code id_token"}},
		"invalid_scope":             {{"scope", ""}, {"scope", "everything"}},
		"request_not_supported":     {{"request", "a.b.c"}},
		"request_uri_not_supported": {{"request_uri", "urn:a"}},
		"login_required":            {{"prompt", "none"}},
		"invalid_request": {
			{"response_type", ""}, {"response_mode", "form_post"}, {"prompt", "none login"}, {"prompt", "often"},
			{"max_age", "-1"}, {"nonce", strings.Repeat("n", 513)}, {"id_token_hint", "e30.bnVsbA.e30"},
			{"code_challenge", "", "code_challenge_method", ""}, {"code_challenge", "short"},
			{"code_challenge_method", "plain"}, {"code_challenge_method", ""},
		},
	} {
		for _, pairs := range requests {
			kit.Same(t, api.JSON(pairs), want, b.refusal(spa, pairs...))
		}
	}
}

func TestANativeAppMayPickItsLoopbackPort(t *testing.T) {
	tn := sharedTenant(t)
	b, native := signedInAgent(register(tn, "web")), register(tn, "native")
	tn.Admin().Patch("/apps/"+native.id, `{"redirectUris":["http://127.0.0.1/cb"]}`).Want(200)
	at := b.open(native.authorization("redirect_uri", "http://127.0.0.1:49152/cb", "response_mode", "fragment"))
	kit.Mentions(t, b.submit(at).Header.Get("Location"), "http://127.0.0.1:49152/cb#code=")
	b.open(native.authorization("redirect_uri", "http://127.0.0.1:49152/other")).Want(400)
}

func TestAnAppThatCanBeImpersonatedGetsNoCodeUnasked(t *testing.T) {
	tn := sharedTenant(t)
	b := signedInAgent(register(tn, "web"))
	const loopback, scheme = "http://localhost:3000/cb", "com.example.app:/cb"
	for _, c := range []struct {
		kind, uri string
		asks      bool
	}{
		{"native", loopback, true}, {"native", scheme, true}, {"spa", loopback, true},
		{"native", appCallback, false}, {"spa", appCallback, false}, {"web", loopback, false},
	} {
		p := register(tn, c.kind)
		tn.Admin().Patch("/apps/"+p.id, api.JSON(map[string]any{"redirectUris": []string{c.uri}})).Want(200)
		at, silently := b.open(p.authorization("redirect_uri", c.uri)), "?code="
		if c.asks {
			kit.Mentions(t, string(at.Want(200).Body), "Continue to Wiki?")
			at, silently = b.submit(at), "?error=interaction_required"
		}
		kit.Mentions(t, at.Header.Get("Location"), c.uri+"?code=")
		kit.Mentions(t, b.open(p.authorization("redirect_uri", c.uri, "prompt", "none")).Header.Get("Location"), c.uri+silently)
	}
}

func TestAFreshProofCanBeAskedFor(t *testing.T) {
	web := register(sharedTenant(t), "web")
	b := signedInAgent(web)
	earlier := web.tokens(b, "max_age", "18446744073709551615", "prompt", "none")
	kit.Same(t, "a proof that is too old", "login_required", b.refusal(web, "max_age", "0", "prompt", "none"))
	for _, pairs := range [][]string{{"prompt", "login"}, {"max_age", "0"}} {
		form := b.open(web.authorization(append(pairs, "login_hint", "hint@example.com", "ui_locales", "xx fr-CA")...))
		kit.Mentions(t, string(form.Body), `lang="fr"`, `value="hint@example.com"`)
		web.redeem(b.returned(b.signIn(form)).Get("code")).Want(200)
	}
	web.wantLive(earlier)
}

func TestConsentAndTheChoiceOfAccount(t *testing.T) {
	tn := sharedTenant(t)
	web := register(tn, "web")
	b := signedInAgent(web)
	first := b.Person
	asked := b.open(web.authorization("prompt", "consent"))
	kit.Mentions(t, string(asked.Body), "Wiki", first.Email, "your email address")
	kit.Same(t, "a refusal", "access_denied", b.returned(b.submit(asked, "cancel", "1")).Get("error"))
	formClient(tn, 0).With("Sec-Fetch-Site", "cross-site").Post(web.path("/authorize/continue"), "").Want(403)
	hint := tokensIn(web.redeem(b.returned(b.submit(asked)).Get("code"))).id

	b.Person = tn.NewPerson()
	at := b.signIn(b.submit(b.open(web.authorization("prompt", "select_account")), "switch", "1"))
	kit.Same(t, "the user", any(b.ID), payloadOf(tokensIn(web.redeem(b.returned(at).Get("code"))).id)["sub"])

	// The first user's page gives no consent for the second.
	kit.Mentions(t, string(b.submit(asked, "again", "1").Want(200).Body), b.Email)
	kit.Same(t, "another user's hint", "login_required", b.refusal(web, "id_token_hint", hint, "prompt", "none"))
	kit.Same(t, "the same after a sign-in", "login_required",
		b.returned(b.signIn(b.open(web.authorization("id_token_hint", hint)))).Get("error"))
}

func TestAnAddressThatIsRemovedDuringASignInGetsNoCode(t *testing.T) {
	tn := sharedTenant(t)
	web, b := register(tn, "web"), newUserAgent(tn.NewPerson())
	form := b.open(web.authorization())
	tn.Admin().Patch("/apps/"+web.id, `{"redirectUris":["https://new.example.com/callback"]}`).Want(200)
	b.signIn(form).Want(400).HasHeader("Location", "")
}

func TestSigningOut(t *testing.T) {
	tn := sharedTenant(t)
	web, other := register(tn, "web"), register(tn, "web")
	endSession := func(pairs ...string) string { return web.path("/end_session?") + encodeForm(pairs...) }
	b := signedInAgent(web)
	tokens := web.tokens(b)

	b.open(endSession("id_token_hint", tokens.id, "post_logout_redirect_uri", appCallback)).Want(400)
	b.open(endSession("id_token_hint", tokens.id, "client_id", other.id)).Want(400)
	strangers := web.tokens(signedInAgent(web)).id
	for _, hint := range []string{"", "nonsense", tokens.access, strangers} {
		kit.Mentions(t, string(b.open(endSession("id_token_hint", hint)).Want(200).Body), "Sign out?")
	}
	web.wantLive(tokens)

	asked := b.open(endSession("client_id", web.id, "post_logout_redirect_uri", appSignedOut, "state", "a&b"))
	b.submit(asked).HasHeader("Location", appSignedOut+"?state=a%26b")
	web.wantEnded(tokens)
	kit.Same(t, "afterwards", "login_required", b.refusal(web, "prompt", "none"))
	b.open(endSession("post_logout_redirect_uri", "https://evil.example")).Want(200).HasHeader("Location", "")
	b.send("POST", web.path("/end_session"), encodeForm("id_token_hint", tokens.id, "post_logout_redirect_uri", appSignedOut)).
		HasHeader("Location", appSignedOut)
}
