package signin

import (
	"archive/zip"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

const (
	editProfile   = "Edit your name and phone"
	shownCodes    = `<li>([\w-]+)</li>`
	markupAsAName = `"><script>alert(1)</script>{service}`
)

// accountOwner is a person whose browser has just signed in.
type accountOwner struct {
	kit.Person
	browser kit.Browser
}

func accountTenant(t *testing.T) kit.Tenant {
	return kit.NewTenant(t, rig.Shared(t)).Configure(`{"selfService":"everyone"}`)
}

func newAccountOwner(tn kit.Tenant) accountOwner {
	tn.T.Helper()
	o := accountOwner{tn.NewPerson(), tn.NewBrowser()}
	o.browser.Header.Set("User-Agent", kit.Firefox)
	o.browser.SignIn(o.Email, kit.Password).At("/account")
	return o
}

func (o accountOwner) overview() kit.HostedPage { return o.browser.Open("/account").At("/account") }

// doubleTap sends a form to both instances at once.
func (o accountOwner) doubleTap(form kit.HostedForm) (replies [2]kit.HostedPage) {
	var wg sync.WaitGroup
	for i := range replies {
		b := o.browser
		b.Instance = i
		wg.Go(func() { replies[i] = b.Send(form) })
	}
	wg.Wait()
	return replies
}

func TestTheAccountPageEditsTheProfile(t *testing.T) {
	tn := accountTenant(t)
	o := newAccountOwner(tn)
	form := o.overview().Shows(200, "Ada Quill", o.Email).Follow(editProfile)
	refused := form.Submit("Save", "display_name", markupAsAName, "last_name", "Byron", "phone", "call me")
	refused.Shows(400, "Enter a phone number")
	tn.Get(o.Path()).Want(200).Has("user.displayName", `"Ada Quill"`)

	saved := refused.Submit("Save", "phone", "+44 20 7946 0000").At("/account").Shows(200, "are saved", markupAsAName)
	if strings.Contains(saved.HTML+refused.HTML, "<script") {
		t.Error("a name became markup")
	}
	tn.Get(o.Path()).Want(200).Has("user.displayName", api.JSON(markupAsAName)).Has("user.phoneNumber", `"+44 20 7946 0000"`).
		Has("user.personalInfo.firstName", `"Ada"`).Has("user.personalInfo.lastName", `"Byron"`)
	saved.Follow(editProfile).Submit("Save", "phone", "")
	o.Get("/api/profile").Want(200).Lacks("user.phone")

	preferences := o.browser.Open("/account/preferences")
	preferences = preferences.Submit("Save", "language", "de", "timezone", "Mars/Olympus").Shows(400, "not known")
	kit.Same(t, "what is chosen", []string{"de", "email", "true"}, preferences.All(`value="(\w*)" selected`))
	preferences.Submit("Save", "language", "de", "timezone", "Asia/Tokyo", "contact", "sms", "notifications", "false").
		Shows(200, "Ihr Konto", "JST")
	o.Get("/api/profile").Want(200).
		Has("preferences", `{"communicationMethod":"sms","language":"de","timezone":"Asia/Tokyo","notificationsEnabled":false}`)
	o.browser.Open("/account/preferences").Submit("Speichern", "language", "").Shows(200, "Your account")
}

func TestTheAccountPageGuardsItsForms(t *testing.T) {
	tn := accountTenant(t)
	o, other := newAccountOwner(tn), tn.NewPerson()
	kit.Mentions(t, o.overview().Header.Get("Content-Security-Policy"), "frame-ancestors 'none'")
	kit.Same(t, "caching", "no-store", o.overview().Header.Get("Cache-Control"))
	deletion := o.overview().Follow("Delete your account").Form("Delete my account for good", "sure", "on")

	for header, value := range map[string]string{"Origin": "https://evil.example", "Sec-Fetch-Site": "cross-site"} {
		forger := o.browser
		forger.Header = http.Header{header: {value}}
		forger.Send(deletion).Want(403)
	}
	for _, path := range []string{
		"", "/profile", "/email", "/email/code", "/password", "/authenticator", "/authenticator/code", "/passkey",
		"/remove-factor", "/recovery-codes", "/preferences", "/leave", "/data", "/delete",
	} {
		tn.NewBrowser().Open("/account" + path).At("/sign-in")
	}

	t.Log("A form that stayed open does not act on whoever has signed in since.")
	o.overview().Submit("Sign out").At("/sign-in").Submit("Sign in", "login", other.Email, "password", kit.Password)
	o.browser.Send(deletion).At("/account").Shows(200, "Nothing was changed")
	tn.Get(o.Path()).Want(200)
	tn.Get(other.Path()).Want(200)
}

func TestTheAccountPageChangesTheEmail(t *testing.T) {
	tn := accountTenant(t)
	o, to := newAccountOwner(tn), kit.Unique("new+tag")+"@example.com"
	form := o.overview().Follow("Change your email")
	form.Submit("Send the code", "email", "nobody").Shows(400, "Enter an email address")
	form.Submit("Send the code", "email", o.Email).Shows(400, "your email already")
	asked := o.doubleTap(form.Form("Send the code", "email", to))[1].At("/account/email/code").Shows(200, to)
	asked = asked.Submit("Change my email", "code", "wrong").Shows(400, "The code is wrong")
	for _, reply := range o.doubleTap(asked.Form("Change my email", "code", codeLine.FindString(tn.LastMail(to)))) {
		reply.At("/account").Shows(200, "Your email is changed", to)
	}
	tn.Login(to, kit.Password).Want(200)
}

func TestTheAccountPageKeepsToSelfService(t *testing.T) {
	o := newAccountOwner(kit.NewTenant(t, rig.Shared(t)))
	kit.Same(t, "what is offered", nil, o.overview().All(`href="[^"]*/(email|delete)"`))
	for _, path := range []string{"/account/email", "/account/delete"} {
		form := o.browser.Open(path).Shows(403, "Only an administrator")
		values := url.Values{"user": {o.ID}, "sure": {"on"}, "email": {kit.NewEmail()}}
		o.browser.Send(kit.HostedForm{Action: form.URL.String(), Values: values}).Shows(403, "Only an administrator")
	}
	o.Tn.Get(o.Path()).Want(200)
}

func TestTheAccountPageChangesThePassword(t *testing.T) {
	tn := accountTenant(t)
	o := newAccountOwner(tn)
	const button = "Change my password"
	form := o.overview().Follow("Change your password")
	form.Submit(button, "current", "wrong", "password", newPassword).Shows(400, "The password is wrong")
	form.Submit(button, "current", "", "password", newPassword).Shows(400, "The password is wrong")
	refused := form.Submit(button, "current", kit.Password, "password", "short").Shows(400, "must be at least")
	if strings.Contains(refused.HTML, kit.Password) {
		t.Error("the page repeats a password")
	}
	for _, reply := range o.doubleTap(form.Form(button, "current", kit.Password, "password", newPassword)) {
		reply.At("/account").Shows(200, "Your password is changed")
	}
	o.Get(kit.AuthAPI + "/me").Want(401)
	tn.Login(o.Email, newPassword).Want(200)
}

// signedInLongAgo returns a browser whose session came from an outside sign-in of an hour ago.
func signedInLongAgo(tn kit.Tenant, email string) kit.Browser {
	token := tn.NewIssuer().Token(oidctest.Claims{Email: email, EmailVerified: true, AuthTime: time.Now().Add(-time.Hour)})
	b := tn.NewBrowser()
	b.Jar.SetCookies(b.Open("/sign-in").URL, []*http.Cookie{{Name: "rollbook_sign_in", Value: tn.Cookie(token)}})
	return b
}

func TestTheAccountPageSetsAFirstPasswordByMail(t *testing.T) {
	tn, email := accountTenant(t), kit.NewEmail()
	tn.Import(`{"email":"` + email + `","emailVerified":true}`).Want(200)
	b := signedInLongAgo(tn, email)
	b.Open("/account").Shows(200, "no password yet").Follow("Set your password").
		Submit("Send me the link").At("/account").Shows(200, "Check your mail")
	link, _ := kit.LinkIn(tn.LastMail(email))
	b.Open(link).Submit("Set my password", "password", newPassword).At("/account").Shows(200, "Change your password")
	tn.Login(email, newPassword).Want(200)
}

func TestTheAccountPageAsksForARecentProof(t *testing.T) {
	tn := accountTenant(t)
	p, to := tn.NewPerson(), kit.NewEmail()
	b := signedInLongAgo(tn, p.Email)
	b.Open("/account/profile").Submit("Save", "phone", "123").Shows(200, "are saved")
	for _, path := range []string{"/email", "/delete", "/authenticator", "/passkey"} {
		b.Open("/account" + path).At("/sign-in")
	}
	values := url.Values{"user": {p.ID}, "email": {to}, "sure": {"on"}}
	b.Send(kit.HostedForm{Action: "/account/delete", Values: values}).At("/sign-in")
	back := b.Send(kit.HostedForm{Action: "/account/email", Values: values}).At("/sign-in").
		Submit("Sign in", "password", kit.Password).At("/account/email")
	back.Submit("Send the code").At("/account/email/code").Shows(200, to)
}

func TestTheAccountPageManagesFactors(t *testing.T) {
	tn := accountTenant(t)
	o := newAccountOwner(tn)
	setUp := o.overview().Follow("Add an authenticator app").Submit("Continue", "name", markupAsAName)
	setUp.At("/account/authenticator/code")
	kit.Mentions(t, setUp.HTML, `src="data:image/`)
	app := kit.Authenticator{Tn: tn, Secret: setUp.All(shownCodes)[0]}
	setUp = setUp.Submit("Continue", "code", "wrong").Shows(400, "The code is wrong", app.Secret)

	sameCodes := func(replies [2]kit.HostedPage) []string {
		codes := replies[0].Want(200).All(shownCodes)
		kit.Same(t, "the number of codes", 10, len(codes))
		kit.Same(t, "the second reply's codes", codes, replies[1].Want(200).All(shownCodes))
		return codes
	}
	first := sameCodes(o.doubleTap(setUp.Form("Continue", "code", app.Code(0))))
	o.browser.Open("/account/authenticator/code").At("/account").Shows(200, markupAsAName)
	challenge := func() string { return kit.MFAToken(tn.Login(o.Email, kit.Password)) }
	tn.PassFactor(challenge(), first[0]).Want(200)
	second := sameCodes(o.doubleTap(o.overview().Follow("Get new codes").Form("Get new codes")))
	tn.PassFactor(challenge(), first[1]).Want(401)
	tn.PassFactor(challenge(), second[1]).Want(200)

	tn.Configure(`{"mfa":"required"}`)
	o.overview().Follow("Remove").Submit("Remove").Shows(409, "You need at least one")
	tn.Configure(`{"mfa":"optional"}`)
	o.overview().Follow("Remove").Submit("Remove").At("/account").Shows(200, "It is removed")
	tn.Login(o.Email, kit.Password).Want(200)
}

func TestTheAccountPageEndsSessions(t *testing.T) {
	tn := accountTenant(t)
	o, stranger := newAccountOwner(tn), tn.NewPerson()
	o.overview().Shows(200, "Firefox, Linux This browser", "Unknown device").Submit("End").Shows(200, "has ended")
	o.OnInstance(1).Get(kit.AuthAPI + "/me").Want(401)

	others := []kit.Person{tn.SignedIn(tn.Login(o.Email, kit.Password)), tn.SignedIn(tn.Login(o.Email, kit.Password))}
	o.overview().Submit("End", "session", stranger.Get("/api/user/sessions").Want(200).Text("sessions.0.id"))
	o.overview().Submit("Sign out everywhere else").At("/account").Shows(200, "signed out everywhere else")
	for _, p := range others {
		p.Get(kit.AuthAPI + "/me").Want(401)
	}
	stranger.Get(kit.AuthAPI + "/me").Want(200)

	last := o.overview()
	cookies := o.browser.Jar.Cookies(last.URL)
	last.Submit("Sign out").At("/sign-in")
	o.browser.Jar.SetCookies(last.URL, cookies)
	o.browser.Open("/account").At("/sign-in")
}

func TestTheAccountPageLeavesOrganisationsAndDeletes(t *testing.T) {
	tn := accountTenant(t)
	o, heir := newAccountOwner(tn), tn.NewPerson()
	org := o.OpenOrg()
	o.ActingFor(org).Patch("/account", kit.Object("name", markupAsAName)).Want(200)
	deletion := func() kit.HostedPage { return o.overview().Follow("Delete your account") }
	const button = "Delete my account for good"
	deletion().Submit(button).Shows(400, "Tick the box")
	deletion().Submit(button, "sure", "on").Shows(409, "the only owner", markupAsAName)
	o.overview().Shows(200, markupAsAName+" Owner").Follow("Leave").Submit("Leave").Shows(409, "its only owner")
	tn.Grant(org, heir.ID, "owner")
	o.overview().Follow("Leave").Submit("Leave").At("/account").Shows(200, "You have left", "in no organisation")
	tn.HasAccess(org, heir.ID, "owner")

	download := o.overview().Follow("Download your data (ZIP)").Want(200).HTML
	archive, err := zip.NewReader(strings.NewReader(download), int64(len(download)))
	expect.NoError(t, err)
	kit.Same(t, "a profile in the download", true,
		slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "profile.json" }))

	for _, reply := range o.doubleTap(deletion().Form(button, "sure", "on")) {
		reply.At("/account/deleted").Shows(200, "Your account is deleted")
	}
	tn.IsGone(o.Path())
}
