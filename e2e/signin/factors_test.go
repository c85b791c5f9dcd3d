package signin

import (
	"encoding/base64"
	"net/url"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

const factorsPath = kit.AuthAPI + "/factors"

// claim returns the JSON of one of a token's claims.
func claim(t *testing.T, token, name string) string {
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(token, ".")[1])
	expect.NoError(t, err)
	return api.JSON(api.Parse(string(payload)).(map[string]any)[name])
}

func challenge(tn kit.Tenant, email string) string {
	return kit.MFAToken(tn.Login(email, kit.Password))
}

func oathtool(t *testing.T, args ...string) string {
	if _, err := exec.LookPath("oathtool"); err != nil {
		t.Skip("oathtool is not installed")
	}
	out, err := exec.Command("oathtool", args...).Output()
	expect.NoError(t, err)
	return strings.TrimSpace(string(out))
}

func TestEnrolAndSignInWithCodesFromOathtool(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"name":"Acme: Club"}`)
	p := tn.NewPerson()
	elsewhere := tn.SignedIn(tn.Login(p.Email, kit.Password))
	p.Post(factorsPath+"/totp", kit.Object("password", "wrong")).Want(400)
	started := p.Post(factorsPath+"/totp", kit.Object("password", kit.Password, "name", "Phone"))
	app := tn.NewAuthenticator(started)
	uri, err := url.Parse(started.Text("otpauth_uri"))
	expect.NoError(t, err)
	kit.Same(t, "the URI", "/Acme  Club:"+p.Email+" "+app.Secret, uri.Path+" "+uri.Query().Get("secret"))
	tn.Login(p.Email, kit.Password).Want(200)

	p.Post(app.ConfirmPath(), kit.Object("code", app.Code(5))).Want(400)
	first := oathtool(t, "--totp", "-b", app.Secret)
	p.Post(app.ConfirmPath(), kit.Object("code", first)).Want(200)
	p.Get(factorsPath).Want(200).Has("factors.0.type", `"totp"`).Has("factors.0.name", `"Phone"`)
	elsewhere.Get(factorsPath).Want(401)

	token := kit.MFAToken(tn.Login(p.Email, kit.Password).Has("details.methods", `["totp","recovery_code"]`))
	tn.Visitor().Post(factorsPath+"/totp", kit.Object("mfa_token", token)).Want(403)
	tn.PassFactor(token, first).Want(401)
	in := tn.SignedIn(tn.PassFactor(token, oathtool(t, "--totp", "-b", "-N", "30 seconds", app.Secret)).Want(200))
	kit.Same(t, "amr", `["pwd","otp","mfa"]`, claim(t, in.Token, "amr"))
	tn.PassFactor(token, app.Code(1)).Want(401).Says("mfa_token")
	kit.Same(t, "amr after a refresh", `["pwd","otp","mfa"]`,
		claim(t, in.Post(kit.AuthAPI+"/token/refresh", "").Want(200).Text("access_token"), "amr"))
	in.Browser().Get("/api/me/status").Want(200)

	in.Delete(factorsPath+"/"+app.FactorID, "").Want(200)
	tn.Login(p.Email, kit.Password).Want(200)
}

func TestACodeWorksOnceAcrossInstances(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	app := p.EnrolTOTP()
	for _, code := range []string{app.Code(1), strings.ToUpper(app.RecoveryCodes[0])} {
		tokens := make([]string, 4)
		for i := range tokens {
			tokens[i] = challenge(tn, p.Email)
		}
		replies := kit.Concurrently(len(tokens), func(i int) *api.Reply {
			return tn.Visitor().On(tn.Site.Instance(i%2)).Post(kit.AuthAPI+"/mfa", kit.Object("mfa_token", tokens[i], "code", code))
		})
		kit.Same(t, "the statuses", map[int]int{200: 1, 401: 3}, kit.Statuses(replies))
	}
	fresh := p.Post(factorsPath+"/recovery-codes", "").Want(200).Text("recovery_codes.0")
	token := challenge(tn, p.Email)
	tn.PassFactor(token, app.RecoveryCodes[1]).Want(401)
	tn.PassFactor(token, fresh).Want(200)
}

func TestGuessesAreThrottled(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	app := p.EnrolTOTP()
	token := challenge(tn, p.Email)
	replies := kit.Concurrently(14, func(int) *api.Reply { return tn.PassFactor(token, "12345") })
	kit.Same(t, "the statuses", map[int]int{401: 10, 429: 4}, kit.Statuses(replies))
	tn.PassFactor(challenge(tn, p.Email), app.Code(1)).Want(429)
	tn.PassFactor(token, app.RecoveryCodes[0]).Want(200)
}

func TestAMobileLoginEndsInAMobileSession(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	app := p.EnrolTOTP()
	refusal := tn.Visitor().Post(kit.MobileAPI+"/user/login", kit.Object("email", p.Email, "password", kit.Password))
	in := tn.PassFactor(refusal.Want(403).Has("code", `"mfa_required"`).Text("mfa_token"), app.Code(1)).Want(200)
	tn.Visitor().Post(kit.MobileAPI+"/user/"+p.ID+"/authorise", kit.Object("session_token", in.Text("session_token"))).Want(200)
}

func TestARequiredFactorIsEnrolledAtSignIn(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	tn.Configure(`{"mfa":"required"}`)
	kit.MFAToken(p.Post(kit.AuthAPI+"/token/refresh", ""))
	token, other := kit.MFAToken(tn.Login(p.Email, kit.Password).Has("details.methods", `[]`)), challenge(tn, p.Email)
	tn.PassFactor(token, "123456").Want(401)

	app := tn.NewAuthenticator(tn.Visitor().Post(factorsPath+"/totp", kit.Object("mfa_token", token)))
	done := tn.Visitor().Post(app.ConfirmPath(), kit.Object("mfa_token", token, "code", app.Code(0))).Want(200)
	for _, spent := range []string{token, other} {
		tn.Visitor().Post(factorsPath+"/totp", kit.Object("mfa_token", spent)).Want(401)
	}
	in := tn.Bearer(done.Text("access_token"))
	in.Delete(factorsPath+"/"+app.FactorID, "").Want(409)

	tn.Finds(kit.Query("filter", "mfa eq true"), p.Email)
	then := in.Get(factorsPath).Want(200).Text("factors.0.created_at")
	tn.Delete(p.Path()+"/factors", "").Want(200)
	in.Get(factorsPath).Want(401)
	tn.Login(p.Email, kit.Password).Want(403).Has("details.methods", `[]`)
	tn.Finds(kit.Query("filter", "mfa eq false"), p.Email)
	tn.Finds(kit.Query("filter", "mfa eq true", "asOf", then), p.Email)
}

func TestASquatterPlantsNoFactorThoughTheOwnerConfirmsTheirMail(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	email := kit.NewEmail()
	link := tn.SignUpByPassword(email)
	squatter := tn.SignedIn(tn.Login(email, kit.Password))
	squatter.Post(factorsPath+"/totp", "").Want(403).Says("verify your email")
	tn.Visitor().Post("/api/verify-email", kit.Object("token", link)).Want(200)
	squatter.Post(factorsPath+"/totp", "").Want(403).Says("enter your password")

	// The owner cannot confirm the second mail, and the spent link is of no use to the squatter.
	_, second := kit.LinkIn(tn.LastMail(email))
	tn.Visitor().Post("/link/verify-email", "token="+second).Want(400)
	tn.Visitor().Post("/link/verify-email", "token="+second+"&password=Another-horse-2").Want(400)
	tn.Visitor().Post("/api/verify-email", kit.Object("token", second)).Want(400)
	tn.Visitor().Post("/api/verify-email", kit.Object("token", link, "password", kit.Password)).Want(400)
	squatter.Post(factorsPath+"/totp", "").Want(403)

	tn.ConfirmReset(tn.ResetToken(email), "Another-horse-2").Want(200)
	squatter.Get(factorsPath).Want(401)
	tn.SignedIn(tn.Login(email, "Another-horse-2").Want(200)).EnrolTOTP()
}

func TestAMailboxAloneRemovesNoFactorOfAUserWhoSignedUp(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp().Configure(`{"verifyUrl":"https://app.example/verify"}`)
	onPage := func(tn kit.Tenant, link string) {
		tn.Visitor().Post("/link/verify-email", "token="+link+"&password="+kit.Password).Want(200)
	}
	for name, prove := range map[string]func(p kit.Person, link string){
		"on the page": func(p kit.Person, link string) { onPage(p.Tn, link) },
		"by the API": func(p kit.Person, link string) {
			p.Tn.Visitor().Post("/api/verify-email", kit.Object("token", link, "password", kit.Password)).Want(200)
		},
		"by a second link": func(p kit.Person, link string) {
			p.Tn.Visitor().Post("/api/verify-email", kit.Object("token", link)).Want(200)
			p.Post(factorsPath+"/totp", "").Want(403)
			url, second := kit.LinkIn(p.Tn.LastMail(p.Email))
			kit.Mentions(p.Tn.T, url, "/link/verify-email")
			onPage(p.Tn, second)
		},
	} {
		tn.Run(name, func(tn kit.Tenant) {
			email := kit.NewEmail()
			link := tn.SignUpByPassword(email)
			p := tn.SignedIn(tn.Login(email, kit.Password))
			prove(p, link)
			p.EnrolTOTP()

			tn.Visitor().Post("/link/not-me", "token="+link).Want(400)
			before := challenge(tn, email)
			tn.ConfirmReset(tn.ResetToken(email), kit.Password).Want(200)
			challenge(tn, email)
			tn.PassFactor(before, "123456").Want(401).Says("mfa_token")
		})
	}
}

func TestAUserWithAFactorTakesNoUnverifiedEmail(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer, email := tn.NewIssuer(), kit.NewEmail()
	tn.SignedIn(tn.Visitor().Post(kit.AuthAPI+"/signup",
		kit.Object("firebase_id_token", issuer.Token(oidctest.Claims{Subject: "ada"})))).EnrolTOTP()
	tn.Bearer(issuer.Token(oidctest.Claims{Subject: "ada", Email: email, AuthTime: time.Now().Add(2 * time.Second)})).
		Get("/api/me/status").Want(403)
	tn.Get(kit.Query("email", email)).Want(200).Has("user", "null")
}

func TestAnOutsideSignInOwesAFactorUnlessItsIssuerIsTrustedToCheckOne(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer, p := tn.NewIssuer(), tn.NewPerson()
	app := p.EnrolTOTP()
	signIn := func(subject string) api.Client {
		return tn.Bearer(issuer.Token(oidctest.Claims{Subject: subject, Email: p.Email, EmailVerified: true}))
	}
	first, second := signIn("first"), signIn("second")
	first.Get("/api/me/status").Want(403).Has("code", `"mfa_required"`)
	tn.PassFactor(kit.MFAToken(first.Get(kit.AuthAPI+"/me")), app.Code(1)).Want(200)
	first.Get("/api/me/status").Want(200)
	kit.MFAToken(second.Get(kit.AuthAPI + "/me"))

	tn.Configure(`{"mfaIssuers":["` + issuer.URL() + `"]}`)
	fresh := second.Post(kit.AuthAPI+"/token/refresh", "").Want(200).Text("access_token")
	kit.Same(t, "amr", `["fed","mfa"]`, claim(t, fresh, "amr"))
}

func TestAnOldProofMustBeRenewed(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer, p := tn.NewIssuer(), tn.NewPerson()
	tn.Configure(`{"mfaIssuers":["` + issuer.URL() + `"]}`)
	old := oidctest.Claims{Email: p.Email, EmailVerified: true, AuthTime: time.Now().Add(-time.Hour)}
	tn.Bearer(issuer.Token(old)).Post(factorsPath+"/totp", "").Want(403).Says("send your password")
	tn.Bearer(issuer.Token(old)).Post(factorsPath+"/totp", kit.Object("password", kit.Password)).Want(201)

	const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	old.Subject, old.Email = "imported", kit.NewEmail()
	tn.Import(`{"email":"` + old.Email + `","emailVerified":true,"factors":{"totp":[{"secret":"` + secret + `"}]}}`).Want(200)
	stale := tn.Bearer(issuer.Token(old))
	path := factorsPath + "/" + stale.Get(factorsPath).Want(200).Text("factors.0.id")
	kit.MFAToken(stale.Post(factorsPath+"/totp", ""))
	tn.PassFactor(kit.MFAToken(stale.Delete(path, "")), kit.Authenticator{Tn: tn, Secret: secret}.Code(0)).Want(200)
	stale.Delete(path, "").Want(200)
}

func TestTheInvitationPageAsksForAFactor(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	owner, enrolled, bare := tn.NewPerson(), tn.NewPerson(), tn.NewPerson()
	org, app := owner.OpenOrg(), enrolled.EnrolTOTP()
	links := []string{owner.Invite(org, enrolled.Email, "member"), owner.Invite(org, bare.Email, "admin")}
	tn.Configure(`{"mfa":"required"}`)
	signIn := func(link string) kit.HostedPage {
		return tn.NewBrowser().Open("/join?token="+link).Follow("Sign in").Submit("Sign in", "password", kit.Password)
	}
	page := signIn(links[0])
	page.Submit("Continue", "code", "1").Shows(400)
	tn.HasAccess(org, owner.ID, "owner")
	page.Submit("Continue", "code", app.Code(1)).Submit("Join").Shows(200)

	page = signIn(links[1]).Submit("Use an authenticator app")
	page = page.Submit("Continue", "code", kit.Authenticator{Tn: tn, Secret: page.All(`<li>(\w+)</li>`)[0]}.Code(0))
	page.Follow("Continue").Submit("Join").Shows(200)
	tn.HasAccess(org, owner.ID, "owner", enrolled.ID, "member", bare.ID, "admin")

	code := page.All(`<li>([\w-]+)</li>`)[0]
	token := tn.PassFactor(challenge(tn, bare.Email), code).Want(200).Text("access_token")
	kit.Same(t, "the roles", `{"`+org+`":"admin"}`, claim(t, token, "organizations"))
	kit.Same(t, "the client and the email", `"`+tn.ID+`""`+bare.Email+`"`, claim(t, token, "client_id")+claim(t, token, "email"))
}

func TestAFactorLeavesOnlyInAnExportWithHashes(t *testing.T) {
	site := rig.New(t, 1, kit.AllowLoopback)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	receiver := tn.Subscribe("user.*")
	p := tn.NewPerson()
	app := p.EnrolTOTP()
	tn.PassFactor(challenge(tn, p.Email), app.RecoveryCodes[0]).Want(200)
	line := strings.TrimSpace(string(tn.Admin().Get("/export?hashes=true").Want(200).Body))
	exported := api.Parse(line).(map[string]any)["factors"].(map[string]any)

	shown := string(tn.Get(p.Path()+"/history").Want(200).Body) + string(tn.Get("/events").Want(200).Body) +
		string(tn.Admin().Get("/export").Want(200).Body)
	kit.Mentions(t, shown, "user.factor_added", "user.recovery_code_used", `"leftOut":1`)
	tn.AwaitQuiet(receiver.Hook, "user.recovery_code_used")
	for _, delivered := range receiver.Received() {
		shown += string(delivered.Body)
	}
	for _, file := range kit.Unzip(t, tn.Get(p.Path()+"/data")) {
		shown += file
	}
	for _, secret := range []string{
		app.Secret, base64.StdEncoding.EncodeToString(app.RawSecret()), app.RecoveryCodes[1],
		exported["recoveryHashes"].([]any)[0].(string),
	} {
		if places := kit.Traces(t, site, secret); len(places) > 0 || strings.Contains(shown, secret) {
			t.Errorf("%q is in history, a webhook or the download, or in %v", secret, places)
		}
	}

	other.Import(line).Want(200)
	other.PassFactor(challenge(other, p.Email), app.Code(0)).Want(200)
	other.PassFactor(challenge(other, p.Email), app.RecoveryCodes[0]).Want(401)
	other.PassFactor(challenge(other, p.Email), app.RecoveryCodes[1]).Want(200)

	tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200)
	tn.Post(p.Path()+"/restore", "").Want(200)
	tn.PassFactor(challenge(tn, p.Email), app.Code(1)).Want(200)

	counters := func() int {
		return len(site.Database(t).Column(`SELECT factor_id FROM factor_counters WHERE owner = $1`, tn.Stream(p.Path())))
	}
	kit.Same(t, "the counters", 1, counters())
	tn.Delete(p.Path(), `{"deleteUserData":true}`).Want(200)
	kit.Same(t, "the counters after an erasure", 0, counters())
}
