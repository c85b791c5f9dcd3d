package signin

import (
	"strings"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func isSignedIn(b kit.Browser, email string) { b.Open("/sign-in").Shows(200, "signed in as "+email) }

func isSignedOut(b kit.Browser) { b.Open("/sign-in").Shows(200, "Email or username") }

func cookieSessions(tn kit.Tenant) []string {
	return tn.Site.Database(tn.T).Column(`SELECT id FROM rollbook_sessions.sessions WHERE tenant = $1 AND kind = 'cookie'`, tn.ID)
}

// doubleTap sends a form to two instances at once, and then once more. As in a browser, only the last reply counts.
func doubleTap(tn kit.Tenant, b kit.Browser, form kit.HostedForm) kit.HostedPage {
	var taps sync.WaitGroup
	var pages [2]kit.HostedPage
	for i := range pages {
		dropped := tn.NewBrowser()
		dropped.Instance = i
		page := b.Open("/sign-in").URL
		dropped.Jar.SetCookies(page, b.Jar.Cookies(page))
		taps.Go(func() { pages[i] = dropped.Send(form) })
	}
	taps.Wait()
	last := b.Send(form)
	for _, p := range pages {
		kit.Same(tn.T, "where a tap leads", last.URL.Path+" "+last.Text(), p.URL.Path+" "+p.Text())
	}
	return last
}

func TestHostedSignInByPassword(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	other := kit.NewTenant(t, tn.Site)
	ada, grace, b := tn.NewPerson(), tn.NewPerson(), tn.NewBrowser()

	page := b.Open("/sign-in").Shows(200)
	kit.Mentions(t, page.HTML, `autocomplete="username"`, `autocomplete="current-password"`)
	kit.Mentions(t, page.Header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'")
	for _, login := range []string{ada.Email, kit.NewEmail(), "\x00", strings.Repeat("a", 5000)} {
		b.SignIn(login, "not the password").Shows(400, "password is wrong")
	}
	isSignedOut(b)

	doubleTap(tn, b, page.Form("Sign in", "login", " "+ada.Email, "password", kit.Password)).At("/account")
	isSignedIn(b, ada.Email)
	first := cookieSessions(tn)
	kit.Same(t, "the sessions after a double tap", 1, len(first))

	t.Log("The cookie is no good in another tenant.")
	elsewhere := other.NewBrowser()
	elsewhere.Jar.SetCookies(elsewhere.Open("/sign-in").URL, b.Jar.Cookies(page.URL))
	isSignedOut(elsewhere)

	t.Log("The same user keeps their session, and another user ends it.")
	signInAgain := func(email string) {
		b.Open("/sign-in").Follow("Use another account").Submit("Sign in", "login", email, "password", kit.Password).At("/account")
	}
	asked := b.Open("/sign-in").Follow("Use another account")
	signInAgain(ada.Email)
	kit.Same(t, "the sessions", first, cookieSessions(tn))
	b.Open(asked.URL.String()).Shows(200, "signed in as "+ada.Email)
	copied := tn.NewBrowser()
	copied.Jar.SetCookies(page.URL, b.Jar.Cookies(page.URL))
	isSignedIn(copied, ada.Email)
	signInAgain(grace.Email)
	isSignedIn(b, grace.Email)
	isSignedOut(copied)

	t.Log("A factor that becomes due is asked for.")
	tn.Configure(`{"mfa":"required"}`)
	rig.Eventually(t, "the sign-in form", func() bool { return strings.Contains(b.Open("/sign-in").Text(), "Email or username") })
	b.SignIn(grace.Email, kit.Password).At("/factor")
}

func TestHostedPagesRefuseWhatIsNotTheirOwn(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	other := kit.NewTenant(t, tn.Site)
	tn.Configure(`{"corsOrigins":["https://app.example.com"]}`)
	ada, b := tn.NewPerson(), tn.NewBrowser()
	form := b.Open("/sign-in").Form("Sign in", "login", ada.Email, "password", kit.Password)
	for _, header := range [][2]string{
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "null"}, {"Origin", "https://app.example.com"},
	} {
		b.Header.Set(header[0], header[1])
		b.Send(form).Shows(403, "another site")
		b.Header.Del(header[0])
	}
	isSignedOut(b)
	b.Header.Set("Origin", "https://app.example.com")
	b.Open("/sign-in").Shows(403)
	b.Header.Del("Origin")

	foreign := other.NewBrowser().Open("/sign-in").Follow("Forgot your password?").URL.RawQuery
	for _, query := range []string{foreign, "flow=https://example.com", "flow=AAAA"} {
		b.Open("/sign-in?"+query).Shows(410, "Go back to the app")
	}
	b.Open("/factor").At("/sign-in").Shows(200, "took too long")
	b.Open("/sign-up").Shows(200, "cannot sign yourself up")
	b.Open("/sign-in/code").Submit("Send me a code", "email", ada.Email).Shows(403)
	b.Header.Set("Accept-Language", "de")
	b.Open("/sign-in").Shows(200, "Passwort vergessen?")
}

func TestHostedSignInSharesTheLockOut(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Configure(`{"loginFailuresPerAccount":2}`)
	b, email := tn.NewBrowser(), kit.NewEmail()
	for range 2 {
		b.SignIn(email, "not the password").Shows(400)
	}
	tn.Login(email, kit.Password).Want(429)
	b.SignIn(email, kit.Password).Shows(429, "too many attempts").Follow("Back to sign-in").Shows(200)
}

func TestAMailedLinkContinuesInTheBrowserThatAsked(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"selfSignUp":true,"resetUrl":"https://app.example.com/reset"}`)
	b, email := tn.NewBrowser(), kit.NewEmail()
	mailed := func() string { link, _ := kit.LinkIn(tn.LastMail(email)); return link }

	page := b.Open("/sign-in").Follow("Create an account")
	page.Submit("Continue", "email", "no address").Shows(400, "Enter an email address")
	page.Submit("Continue", "email", email).At("/sign-up/sent").Shows(200, email)
	page = b.Open(mailed())
	page.Submit("Create my account", "password", "short").Shows(400, "at least 8")
	for range 2 {
		page.Submit("Create my account", "password", kit.Password).At("/account")
	}
	isSignedIn(b, email)
	tn.NewBrowser().Open("/sign-up").Submit("Continue", "email", email).Shows(400, "already exists")

	askForReset := func(email string) string {
		return strings.ReplaceAll(b.Open("/reset").Submit("Send me a reset link", "email", email).Shows(200).Text(), email, "")
	}
	kit.Same(t, "the page for a stranger", askForReset(kit.NewEmail()), askForReset(email))
	another := tn.NewBrowser()
	another.Open(mailed()).Submit("Set my password", "password", newPassword).Shows(200, "You can sign in now")
	isSignedOut(another)
	isSignedOut(b)

	app := tn.SignedIn(tn.Login(email, newPassword).Want(200)).EnrolTOTP()
	askForReset(email)
	page = b.Open(mailed()).Submit("Set my password", "password", kit.Password).At("/factor")
	isSignedOut(b)
	page.Submit("Continue", "code", app.Code(1)).At("/account")
	isSignedIn(b, email)
}

func TestAMailedLinkEndsTheSessionOfTheBrowsersEarlierUser(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	ada, email := tn.NewPerson(), kit.NewEmail()
	for _, way := range []struct{ path, ask, finish string }{
		{"/sign-up", "Continue", "Create my account"}, {"/reset", "Send me a reset link", "Set my password"},
	} {
		b, copied := tn.NewBrowser(), tn.NewBrowser()
		account := b.SignIn(ada.Email, kit.Password).At("/account").URL
		copied.Jar.SetCookies(account, b.Jar.Cookies(account))
		b.Open(way.path).Submit(way.ask, "email", email)
		link, _ := kit.LinkIn(tn.LastMail(email))
		isSignedIn(copied, ada.Email)
		b.Open(link).Submit(way.finish, "password", kit.Password).At("/account")
		isSignedIn(b, email)
		isSignedOut(copied)
	}
}

func TestHostedSignInByMailedCode(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"codeSignIn":true}`)
	ada, b := tn.NewPerson(), tn.NewBrowser()
	page := b.Open("/sign-in").Follow("Sign in with a code by email")
	page = doubleTap(tn, b, page.Form("Send me a code", "email", ada.Email)).At("/sign-in/code/enter")
	code := sixDigits.FindString(tn.LastMail(ada.Email))
	page.Submit("Continue", "code", "1").Shows(400, "The code is wrong")
	doubleTap(tn, b, page.Form("Continue", "code", code)).At("/account")
	isSignedIn(b, ada.Email)
	tn.NewBrowser().Open(page.URL.String()).Submit("Continue", "code", code).Shows(400, "already used")
}

func TestHostedSecondFactor(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ada, b := tn.NewPerson(), tn.NewBrowser()
	tn.Configure(`{"mfa":"required"}`)

	page := b.SignIn(ada.Email, kit.Password).At("/factor").Submit("Use an authenticator app").Shows(200, "Scan the QR code")
	kit.Mentions(t, page.HTML, `src="data:image/png;base64,`)
	app := kit.Authenticator{Tn: tn, Secret: page.All(`<li>(\w+)</li>`)[0]}
	page.Submit("Continue", "code", "1").Shows(400, "The code is wrong", app.Secret)
	isSignedOut(b)
	page = doubleTap(tn, b, page.Form("Continue", "code", app.Code(0))).Shows(200, "recovery codes")
	recovery := page.All(`<li>([\w-]+)</li>`)
	page.Follow("Continue").At("/account")
	isSignedIn(b, ada.Email)

	for _, code := range []string{app.Code(1), recovery[0]} {
		b = tn.NewBrowser()
		firstTab, secondTab := b.SignIn(ada.Email, kit.Password), b.SignIn(ada.Email, kit.Password)
		doubleTap(tn, b, firstTab.Form("Continue", "code", code)).At("/account")
		secondTab.Submit("Continue", "code", code).Shows(200, "signed in as "+ada.Email)
		tn.NewBrowser().SignIn(ada.Email, kit.Password).Submit("Continue", "code", code).Shows(400, "already used")
	}
}
