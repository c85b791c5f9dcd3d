package browser

import (
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func TestHostedPages(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site, publicURL := behindProxy(t)
	tn := kit.NewTenant(t, site).AllowSignUp()
	ada, grace := tn.NewPerson(), tn.NewPerson()
	tn.Configure(`{"mfa":"required"}`)
	b := newTab(t, publicURL+"/oidc/"+tn.ID)
	do(b, "becoming a phone", chromedp.EmulateViewport(375, 667))
	const (
		fitsTheScreen = `document.documentElement.scrollWidth <= innerWidth`
		atTheAccount  = `location.pathname.endsWith("/account")`
	)
	typeIn := func(b tab, field, text string) {
		b.holds(`document.activeElement.id === "` + field + `" && ` + fitsTheScreen)
		b.press(text)
	}
	signInAs := func(b tab, email string) {
		typeIn(b, "login", email+"\t"+kit.Password)
		b.enter()
	}
	startOver := func(b tab) {
		b.visit("/sign-in")
		b.follow("a[href*='/sign-in?']")
	}

	b.run("a newcomer signs up by keyboard and without scripts", func(b tab) {
		send(b, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
		defer send(b, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{})
		email := kit.NewEmail()
		b.visit("/sign-in")
		b.holds(`!document.querySelector("[data-passkey]").checkVisibility()`)
		b.follow("a[href*='/sign-up']")
		typeIn(b, "email", email)
		b.enter()
		link, _ := kit.LinkIn(tn.LastMail(email))
		do(b, "opening the link", chromedp.Navigate(link))
		typeIn(b, "password", kit.Password)
		b.enter()
		b.follow("form[action*='/factor/app'] button")
		b.holds(`document.querySelector(".qr").naturalWidth > 0`)
		secret := do(b, "reading the key", chromedp.Evaluate[string](`document.querySelector(".codes li").innerText`))
		typeIn(b, "code", kit.Authenticator{Tn: tn, Secret: secret}.Code(0))
		b.enter()
		b.shows("h1", "recovery codes")
		b.follow("a.button")
		b.holds(atTheAccount)
	})

	b.run("a passkey is enrolled, is a second factor, and signs in alone", func(b tab) {
		send(b, webauthn.Enable, webauthn.EnableParams{})
		(&passkeyApp{tab: b}).plugIn(true)
		usePasskey := func() {
			b.holds(`document.querySelector("[data-passkey]").checkVisibility()`)
			b.follow("[data-passkey] button")
		}
		startOver(b)
		b.click("[data-passkey] button")
		b.shows("main", "No passkey was used")
		startOver(b)
		signInAs(b, ada.Email)
		usePasskey()
		b.shows("h1", "recovery codes")

		startOver(b)
		signInAs(b, ada.Email)
		b.shows("main", "Use your passkey")
		usePasskey()
		b.holds(atTheAccount)

		startOver(b)
		signInAs(b, grace.Email)
		b.follow("a[href*='/sign-in?']")
		usePasskey()
		b.holds(atTheAccount)
		b.holds(`(history.back(), true)`)
		b.shows("main", "signed in as "+ada.Email)
	})
}
