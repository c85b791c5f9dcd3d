package browser

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAFirstOperatorSignsIn(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site := rig.New(t, 1)
	tn := kit.NewTenant(t, site)
	printed := kit.CommandLine(t, site)("operators", "add", "ada@example.com", "--role", "admin", "--name", "Ada Example")
	link, _ := kit.LinkIn(printed.Output())
	b := newTab(t, site.Instance(0).URL())

	do(b, "opening the link", chromedp.Navigate(link))
	b.fill("#password", kit.Password)
	b.enter()
	b.holds(`document.querySelector("#login").value === "ada@example.com"`)
	b.visit("/console/operators")
	b.follow("a[href*='/console/sign-in']")
	b.fill("#login", "ada@example.com")
	b.fill("#password", kit.Password)
	b.enter()
	b.follow("form[action*='/factor/app'] button")
	secret := do(b, "reading the key", chromedp.Evaluate[string](`document.querySelector(".codes li").innerText`))
	b.fill("#code", kit.Authenticator{Tn: tn, Secret: secret}.Code(0))
	b.enter()
	b.follow("a.button")
	b.shows("h1", "Operators")
	b.shows("tbody", "ada@example.com")

	b.visit("/console/new-tenant")
	b.fill("#f-clientId", "clinic")
	b.lapse()
	b.enter()
	b.follow("a[href*='/console/sign-in']")
	b.fill("#login", "ada@example.com")
	b.fill("#password", kit.Password)
	b.enter()
	b.fill("#code", kit.Authenticator{Tn: tn, Secret: secret}.Code(1))
	b.enter()
	b.shows("#draft", "filled in again")
	b.holds(`document.querySelector("#f-clientId").value === "clinic"`)

	b.follow(".signed-in a")
	b.shows("main", "Ada Example")
}
