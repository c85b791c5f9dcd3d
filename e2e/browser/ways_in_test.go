package browser

import (
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

// testWaysIn starts each way in at the demo's app.
func (demo demoServer) testWaysIn(t *testing.T) {
	tn := kit.Tenant{T: t, Site: demo.site, ID: "default"}.Configure(`{"selfSignUp":true,"codeSignIn":true,"mfa":"required"}`)
	defer tn.Configure(`{"mfa":"optional"}`)
	b, email := newTab(t, demo.URL()), kit.NewEmail()
	ask := func(path string) {
		b.visit("/demo")
		b.follow("#sign-in")
		b.follow("a[href*='" + path + "?']")
		b.fill("#email", email)
		b.enter()
	}
	setPassword := func() {
		link, _ := kit.LinkIn(tn.LastMail(email))
		do(b, "opening the link", chromedp.Navigate(link))
		b.fill("#password", kit.Password)
		b.enter()
	}
	enterCode := func(code string) {
		b.fill("#code", code)
		b.enter()
	}
	arrive := func(firstMethod, factor string) {
		b.follow("form button")
		b.shows("main", "You are signed in as "+email)
		b.holds(`JSON.parse(document.querySelector("#claims").innerText).amr.join() === "` + firstMethod + `,` + factor + `,mfa"`)
		b.follow("#sign-out")
	}

	ask("/sign-up")
	setPassword()
	b.follow("form[action*='/factor/app'] button")
	app := kit.Authenticator{Tn: tn, Secret: b.textOf(".codes li")}
	enterCode(app.Code(0))
	recoveryCode := b.textOf(".codes li")
	b.follow("a.button")
	arrive("pwd", "otp")

	ask("/reset")
	setPassword()
	enterCode(app.Code(1))
	arrive("pwd", "otp")

	ask("/sign-in/code")
	enterCode(regexp.MustCompile(`\b\d{6}\b`).FindString(tn.LastMail(email)))
	enterCode(recoveryCode)
	arrive("email", "recovery_code")
}
