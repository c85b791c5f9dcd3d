package signin

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

const corpButton = "Continue with Corp"

// corpEntry is an entry of the setting issuers, with further fields.
func corpEntry(issuerURL, fields string) string {
	return fmt.Sprintf(`{"issuer":%q,"audience":%q,"name":"Corp","clientSecret":%q,%s}`,
		issuerURL, oidctest.Audience, oidctest.ClientSecret, fields)
}

func withCorp(t *testing.T, fields string) (kit.Tenant, *oidctest.Issuer) {
	tn, issuer := kit.NewTenant(t, rig.Shared(t)).AllowSignUp(), oidctest.Start(t)
	return tn.Configure(`{"issuers":[` + corpEntry(issuer.URL(), fields) + `]}`), issuer
}

func verified(email string) oidctest.SignIn {
	return oidctest.SignIn{Claims: oidctest.Claims{Subject: email, Email: email, EmailVerified: true}}
}

func viaCorp(b kit.Browser) kit.HostedPage { return b.Open("/sign-in").Follow(corpButton) }

func lastRequest(issuer *oidctest.Issuer) url.Values {
	all, _ := issuer.Requests()
	return all[len(all)-1]
}

func userWithEmail(tn kit.Tenant, email string) *api.Reply {
	return tn.Get(kit.Query("email", email)).Want(200)
}

func TestSignInByAnIssuersButton(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["*"]`)
	b, email := tn.NewBrowser(), kit.NewEmail()
	issuer.WillSignIn(verified(email))
	b.Open("/sign-up").Follow(corpButton).At("/account")
	isSignedIn(b, email)

	t.Log("A reloaded callback sends no code again, and is no good in another browser.")
	sent := lastRequest(issuer)
	callback := sent.Get("redirect_uri") + "?code=spent&state=" + sent.Get("state")
	b.Open(callback).Shows(200, "signed in as "+email)
	tn.NewBrowser().Open(callback).Shows(410)
	_, exchanges := issuer.Requests()
	kit.Same(t, "the calls to the token endpoint", 1, exchanges)

	t.Log("A user with the verified email is linked, and asked for their second factor.")
	ada := tn.NewPerson()
	issuer.WillSignIn(verified(ada.Email))
	viaCorp(tn.NewBrowser()).At("/account")
	app, other := ada.EnrolTOTP(), tn.NewBrowser()
	factor := viaCorp(other).At("/factor")
	isSignedOut(other)
	factor.Submit("Continue", "code", app.Code(1)).At("/account")
	isSignedIn(other, ada.Email)

	t.Log("The email may come from the userinfo endpoint.")
	email, b = kit.NewEmail(), tn.NewBrowser()
	issuer.WillSignIn(oidctest.SignIn{UserInfo: map[string]any{"email": email, "email_verified": true}})
	viaCorp(b).At("/account")
	isSignedIn(b, email)
}

func TestASignInThatFailsAtTheIssuer(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["corp.example"]`)
	taken := tn.NewPerson().Email
	const failed = "The sign-in with Corp failed"
	for name, c := range map[string]struct {
		signIn oidctest.SignIn
		status int
		says   string
	}{
		"cancelled":        {oidctest.SignIn{Error: "access_denied"}, 403, "was cancelled"},
		"an error":         {oidctest.SignIn{Error: "server_error"}, 503, failed},
		"a wrong code":     {oidctest.SignIn{Callback: url.Values{"code": {"wrong"}}}, 503, failed},
		"another iss":      {oidctest.SignIn{Callback: url.Values{"iss": {"https://other.example"}}}, 503, failed},
		"another state":    {oidctest.SignIn{Callback: url.Values{"state": {"other"}}}, 410, "expired"},
		"another nonce":    {oidctest.SignIn{Claims: oidctest.Claims{Extra: map[string]any{"nonce": "x"}}}, 503, failed},
		"no nonce":         {oidctest.SignIn{Claims: oidctest.Claims{Extra: map[string]any{"nonce": nil}}}, 503, failed},
		"another audience": {oidctest.SignIn{Claims: oidctest.Claims{Audience: "other"}}, 503, failed},
		"another subject":  {oidctest.SignIn{UserInfo: map[string]any{"sub": "other"}}, 503, failed},
		"another domain":   {verified(taken), 409, "Corp cannot confirm"},
	} {
		t.Log(name)
		issuer.WillSignIn(c.signIn)
		b := tn.NewBrowser()
		viaCorp(b).Shows(c.status, c.says)
		isSignedOut(b)
	}

	issuer.WillSignIn(oidctest.SignIn{Error: "access_denied"})
	b := tn.NewBrowser()
	b.Header.Set("Accept-Language", "fr")
	cancelled := b.Open("/sign-in").Follow("Continuer avec Corp").Shows(403, "a été annulée")
	b.Open(strings.Replace(cancelled.URL.String(), "/127.0.0.1?", "/other.example?", 1)).Shows(503, "a échoué")

	tn.Configure(`{"selfSignUp":false}`)
	issuer.WillSignIn(verified("new@corp.example"))
	viaCorp(tn.NewBrowser()).Shows(403, "No account here")

	down := oidctest.Start(t)
	down.Down()
	tn.Configure(`{"issuers":[` + corpEntry(down.URL(), `"domains":[]`) + `]}`)
	viaCorp(tn.NewBrowser()).Shows(503, failed)
}

func TestAnIssuerIsAskedAgainForASignInThatIsTooOld(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["*"]`)
	ada := tn.NewPerson()
	tn.ConfirmReset(tn.ResetToken(ada.Email), kit.Password+"2").Want(200)
	old := verified(ada.Email)
	old.Claims.AuthTime = time.Now().Add(-time.Hour)
	issuer.WillSignIn(old)
	b := tn.NewBrowser()
	viaCorp(b).Shows(503, "failed")
	requests, _ := issuer.Requests()
	kit.Same(t, "the prompts", []string{"", "login"}, []string{requests[0].Get("prompt"), lastRequest(issuer).Get("prompt")})

	issuer.WillSignIn(verified(ada.Email))
	viaCorp(b).At("/account")
	issuer.WillSignIn(verified(kit.NewEmail()))
	b.Open("/sign-in").Follow("Use another account").Follow(corpButton).At("/account")
	kit.Same(t, "the prompt for another account", "login", lastRequest(issuer).Get("prompt"))
}

func TestAppleAndMicrosoftAsTheStandInPlaysThem(t *testing.T) {
	tn, apple, entra := kit.NewTenant(t, rig.Shared(t)).AllowSignUp(), oidctest.Start(t), oidctest.Start(t)
	settings := func(key string) string {
		return fmt.Sprintf(`{"issuers":[%s,{"issuer":%q,"audience":%q,"name":"Apple","clientSecret":%q,`+
			`"teamId":%q,"keyId":%q,"domains":["*"]}]}`, corpEntry(entra.DirectoryURL("common"), `"domains":["*"]`),
			apple.URL(), oidctest.Audience, key, oidctest.AppleTeamID, oidctest.AppleKeyID)
	}
	tn.Admin().Patch("", settings("a JWT")).Want(400).Says(".p8")
	tn.Configure(settings(apple.ActAsApple()))
	viaApple := func(s oidctest.SignIn) kit.HostedPage {
		apple.WillSignIn(s)
		b := tn.NewBrowser()
		form := b.Open("/sign-in").Follow("Continue with Apple").Form("Continue")
		b.Header.Set("Origin", "https://appleid.apple.com")
		b.Header.Set("Sec-Fetch-Site", "cross-site")
		b.Header.Set("Sec-Fetch-Mode", "navigate")
		return b.Send(form)
	}
	viaApple(oidctest.SignIn{Error: "user_cancelled_authorize"}).Shows(403, "was cancelled")
	email := kit.NewEmail()
	signIn := oidctest.SignIn{
		Claims:   oidctest.Claims{Email: email, Extra: map[string]any{"email_verified": "true"}},
		Callback: url.Values{"user": {`{"name":{"firstName":"Ada","lastName":"Example"},"email":"forged@example.com"}`}},
	}
	viaApple(signIn).At("/account")
	signIn.Callback = nil
	viaApple(signIn).At("/account")
	userWithEmail(tn, email).Has("user.displayName", `"Ada Example"`).Has("user.emailVerified", "true")

	const directory = "11111111-2222-3333-4444-555555555555"
	claims := oidctest.Claims{
		Issuer: entra.DirectoryURL(directory), Email: email, Extra: map[string]any{"tid": directory, "email_verified": nil},
	}
	entra.WillSignIn(oidctest.SignIn{Claims: claims})
	viaCorp(tn.NewBrowser()).Shows(409, "cannot confirm")
	claims.Extra["xms_edov"] = true
	b := tn.NewBrowser()
	viaCorp(b).At("/account")
	isSignedIn(b, email)
}

func TestAnEmailIsLedToItsIssuer(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["example.com","*"]`)
	ada := tn.NewPerson()
	tn.NewBrowser().SignIn(ada.Email, kit.Password).At("/account")
	tn.NewBrowser().SignIn("ada@other.example", "").Shows(400, "password is wrong")
	requests, _ := issuer.Requests()
	kit.Same(t, "the requests to the issuer", 0, len(requests))

	issuer.WillSignIn(oidctest.SignIn{Error: "access_denied"})
	tn.NewBrowser().SignIn(ada.Email, "").Shows(403, "cancelled").Follow("Back to sign-in").At("/sign-in")
	kit.Same(t, "the hint", ada.Email, lastRequest(issuer).Get("login_hint"))
}

func TestAnAppsRequestIsPassedOnToTheIssuer(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["example.com"]`)
	callback := issuer.URL() + "/app"
	app := tn.Admin().Post("/apps", fmt.Sprintf(`{"name":"Wiki","kind":"web","redirectUris":[%q]}`, callback)).Want(201)
	email := kit.NewEmail()
	issuer.WillSignIn(verified(email))
	authorize := func(b kit.Browser, more string) url.Values {
		// The state is long, so that the flow needs several cookies.
		back := b.Open("/authorize?response_type=code&scope=openid&client_id=" + app.Text("appId") +
			"&redirect_uri=" + callback + "&login_hint=" + email + "&state=" + strings.Repeat("s", 2000) + more)
		if back.URL.Path != "/app" || !back.URL.Query().Has("code") {
			t.Fatalf("%s led to %.200s: %s", more, back.URL, back.Text())
		}
		return lastRequest(issuer)
	}
	b := tn.NewBrowser()
	sent := authorize(b, "")
	kit.Same(t, "the hints", email, sent.Get("login_hint")+sent.Get("prompt")+sent.Get("max_age"))
	for _, b := range []kit.Browser{b, tn.NewBrowser()} {
		sent = authorize(b, "&prompt=login")
		kit.Same(t, "the prompt and max_age", "login 0", sent.Get("prompt")+" "+sent.Get("max_age"))
	}
	sent = authorize(tn.NewBrowser(), "&max_age=3000")
	if maxAge, _ := strconv.Atoi(sent.Get("max_age")); maxAge < 3000 || maxAge > 3600 || sent.Has("prompt") {
		t.Errorf("max_age=3000 is passed on as %v", sent)
	}
}

func TestARequiredIssuerIsTheOnlyWayIn(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["example.com"]`)
	other, ada, b, newcomer := oidctest.Start(t), tn.NewPerson(), tn.NewBrowser(), kit.NewEmail()
	username := kit.Unique("named")
	tn.SignUpByPassword(username + "@example.com")
	b.SignIn(ada.Email, kit.Password).At("/account")
	reset, signUp := tn.ResetToken(ada.Email), tn.SignUpToken(newcomer)
	tokenOf := func(from *oidctest.Issuer, email string) api.Client {
		return tn.Bearer(from.Token(verified(email).Claims))
	}
	anyDomain := fmt.Sprintf(`{"issuer":%q,"audience":%q,"domains":["*"]}`, other.URL(), oidctest.Audience)
	tn.Configure(`{"codeSignIn":true,"selfService":"everyone","issuers":[` + anyDomain + `,` +
		corpEntry(issuer.URL(), `"domains":["example.com"],"required":true`) + `]}`)

	post := func(route string, pairs ...string) *api.Reply {
		return tn.Visitor().Post(kit.AuthAPI+"/"+route, kit.Object(pairs...))
	}
	tn.UnchangedBy(func() {
		for _, reply := range []*api.Reply{
			tn.Login(ada.Email, kit.Password), tn.Login(newcomer, "unknown"),
			post("login", "username", username, "password", kit.Password),
			tn.ConfirmReset(reset, kit.Password+"2"),
			tokenOf(other, ada.Email).Get("/api/profile"), tokenOf(other, newcomer).Get("/api/profile"),
			post("request-verification", "email", newcomer), post("password-reset", "email", ada.Email),
			post("complete-signup", "token", signUp, "password", kit.Password),
			post("code", "email", ada.Email), post("code/confirm", "email", ada.Email, "code", "123456"),
			ada.Post(kit.AuthAPI+"/token/refresh", ""),
			ada.Post(kit.AuthAPI+"/email", kit.Object("new_email", "ada@other.example", "password", kit.Password)),
		} {
			reply.Want(403).Says("identity provider")
		}
	})
	isSignedOut(b)

	issuer.WillSignIn(verified(ada.Email))
	b.SignIn(ada.Email, kit.Password).At("/account")
	overview := b.Open("/account/password").At("/account")
	kit.Same(t, "whether a password is offered", false, strings.Contains(overview.HTML, "/account/password"))
	tn.NewBrowser().Open("/reset").Submit("Send me a reset link", "email", ada.Email).At("/account")
	tn.NewBrowser().Open("/sign-up").Submit("Continue", "email", ada.Email).At("/account")
	requests, _ := issuer.Requests()
	kit.Same(t, "the requests to the issuer", 3, len(requests))
	tokenOf(issuer, ada.Email).Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(ada.ID))
}

func TestAnIssuersSecretIsKeptAndNeverShown(t *testing.T) {
	tn, issuer := withCorp(t, `"domains":["*"]`)
	secretFile := kit.TempFile(t, oidctest.ClientSecret+"\n")
	cli := kit.CommandLine(t, tn.Site)
	entry := issuer.URL() + "," + oidctest.Audience + ",domain=*,name=Corp"
	shown := cli("clients", "set", tn.ID, "--issuer", entry+",secret-file="+secretFile).Output()
	kit.Mentions(t, shown, entry)
	cli("clients", "set", tn.ID, "--issuer", entry+",domain=corp.example").Output()

	console := tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	settings := console.Get("/settings").Want(200).Says("/oidc/" + tn.ID + "/federation/callback/127.0.0.1")
	kept := fmt.Sprintf(`[{"issuer":%q,"audience":%q,"name":"Corp"}]`, issuer.URL(), oidctest.Audience)
	console.Open("/settings")("issuers", strings.Replace(kept, oidctest.Audience, "other", 1)).Want(400).Says("clientSecret")
	console.Submit("/settings", "issuers", kept, "selfSignUp", "true")
	tn.Admin().Patch("", `{"issuers":`+kept+`}`).Want(200).Has("issuers", kept)
	issuer.WillSignIn(verified(kit.NewEmail()))
	viaCorp(tn.NewBrowser()).At("/account")

	history := tn.Get("/events?type=tenant.settings_changed").Want(200)
	kit.Mentions(t, string(history.Body), `"name":"Corp"`)
	for _, text := range []string{shown, settings.HTML, string(history.Body)} {
		if strings.Contains(text, "secret+/=") || strings.Contains(text, "sealedSecret") {
			t.Errorf("the secret is shown in %.2000s", text)
		}
	}
	kit.Same(t, "the traces of the secret", nil, kit.Traces(t, tn.Site, oidctest.ClientSecret))
}
