package browser

import (
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func TestAccountPage(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site, publicURL := behindProxy(t)
	tn := kit.NewTenant(t, site).Configure(`{"selfService":"everyone"}`)
	ada, owner := tn.NewPerson(), tn.NewPerson()
	org := owner.OpenOrg()
	owner.ActingFor(org).Patch("/account", kit.Object("name", "Analytical Engines")).Want(200)
	tn.Grant(org, ada.ID, "admin")
	b := newTab(t, publicURL+"/oidc/"+tn.ID)
	do(b, "becoming a phone", chromedp.EmulateViewport(375, 667))
	open := func(path string) {
		b.follow("a[href*='/account" + path + "']")
		b.holds(`document.documentElement.scrollWidth <= innerWidth`)
	}
	typeIn := func(field, text string) {
		b.holds(`document.activeElement.id === "` + field + `"`)
		b.press(text)
		b.enter()
	}
	allowScripts := func(allowed bool) {
		send(b, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !allowed})
	}

	t.Log("Without scripts, she edits her profile and adds an authenticator app.")
	allowScripts(false)
	b.visit("/account")
	typeIn("login", ada.Email+"\t"+kit.Password)
	open("/profile")
	typeIn("phone", "+44 20 7946 0000")
	b.shows("#profile", "+44 20 7946 0000")
	open("/authenticator")
	typeIn("name", "Old phone")
	b.holds(`document.querySelector(".qr").naturalWidth > 0`)
	secret := do(b, "reading the key", chromedp.Evaluate[string](`document.querySelector(".codes li").innerText`))
	typeIn("code", kit.Authenticator{Tn: tn, Secret: secret}.Code(0))
	b.holds(`document.querySelectorAll(".codes li").length === 10`)
	b.follow("a.button")

	t.Log("She adds a passkey, and signs in with it.")
	allowScripts(true)
	send(b, webauthn.Enable, webauthn.EnableParams{})
	(&passkeyApp{tab: b}).plugIn(true)
	open("/passkey")
	b.holds(`document.querySelector("[data-passkey]").checkVisibility()`)
	typeIn("name", "Laptop")
	b.shows("#factors", "Passkey Laptop")
	b.follow("form[action$='/sign-out'] button")
	b.follow("[data-passkey] button")
	b.shows("#sessions", "Chrome")

	t.Log("She leaves her organisation, and deletes her account.")
	open("/leave")
	b.follow("form button")
	b.shows("#organisations", "in no organisation")
	open("/delete")
	b.click("#sure")
	b.follow("form button")
	b.shows("h1", "deleted")
	tn.IsGone(ada.Path())
}
