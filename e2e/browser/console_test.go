package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const (
	home       = "/console/tenants/default"
	bcryptHash = "$2a$04$ceT9k/7Vu.ifCjgFGHUg4uVbvpKnpYP7KBYqvkXI867U8D.oppk3K"
	markup     = `<script>window.ran = true</script><img src=x onerror="window.ran = true">`
)

// TestTheConsole is one test because a browser and a server are costly to start. Each part begins on a page of its own.
func TestTheConsole(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site := rig.New(t, 1)
	partner := api.New(t, site.Instance(0)).Under("/api/client/default").With("AdminToken", site.Credentials.AdminKey)
	create := func(b tab, name, email, plan string) string {
		return "/users/" + partner.For(b.t).Post("/users", fmt.Sprintf(
			`{"email":%q,"passwordHash":%q,"firstName":%s,"lastName":"Example","attributes":{"plan":%q}}`, email, bcryptHash, api.JSON(name), plan,
		)).Want(200).Text("uid")
	}
	b := newTab(t, site.Instance(0).URL())
	ada := create(b, "Ada", "ada@example.com", "pro")
	create(b, "Bob", "bob@example.com", "free")

	b.visit(home + "/users")
	b.fill("#key", "guess")
	b.enter()
	b.shows("[role=alert]", "neither the admin key")
	b.fill("#key", site.Credentials.AdminKey)
	b.enter()
	b.shows("h1", "Users")

	b.run("a user is found by attribute, edited, and seen as they were", func(b tab) {
		b.visit(home + "/users")
		b.fill("#attribute-key", "plan")
		b.fill("#attribute-value", "pro")
		b.enter()
		b.holds(`document.querySelectorAll("tbody tr").length === 1`)
		b.follow("tbody .party a")
		b.follow("a[href$='/edit']")
		b.fill("#f-displayName", "Countess Ada")
		b.enter()
		b.shows("main", "Your changes are saved")
		partner.For(b.t).Get(ada).Has("user.displayName", `"Countess Ada"`)

		b.follow(".tabs a[href$='/timeline']")
		b.shows("#v2", "by Admin key")
		b.shows("#v2 del", "Ada Example")
		b.shows("#v2 ins", "Countess Ada")
		b.shows("#state", "displayName Countess Ada")
		b.follow("#v1 a.button")
		b.shows("#state", "State at version 1")
		b.shows("#state", "displayName Ada Example")
	})

	b.run("what was typed outlasts a lapsed sign-in, but for secrets", func(b tab) {
		sendAndSignIn := func() {
			b.lapse()
			b.follow(".dialog button")
			b.holds(`!/hunter2/.test(sessionStorage.draft)`)
			b.fill("#key", site.Credentials.AdminKey)
			b.enter()
			b.shows("#draft", "filled in again")
		}
		b.visit(home + "/new-user")
		for input, text := range map[string]string{
			"firstName": "Cy", "lastName": "Example", "email": "cy@example.com", "password": "hunter2",
			"attributes": `{"clientSecret": "hunter2"}`,
		} {
			b.fill("#f-"+input, text)
		}
		b.click("#f-invite")
		sendAndSignIn()
		b.shows("#draft", "secrets were not kept")
		b.holds(`["firstName", "password", "attributes", "invite"].map(name => new FormData(document.querySelector(".dialog")).get(name)).join() === "Cy,,,true"`)

		b.visit(home + ada + "/edit")
		b.fill("#f-locale", "de")
		partner.For(b.t).Patch(ada, `{"locale":"fr"}`).Want(200)
		sendAndSignIn()
		b.follow(".dialog button")
		b.shows("#about-locale", "Someone else has changed this to: fr")
		b.follow(".dialog button")
		b.shows("main", "Your changes are saved")
		b.holds(`!sessionStorage.draft`)
	})

	b.run("a rebuild shows its progress, and mends the model", func(b tab) {
		db := site.Database(b.t)
		db.Exec(`DELETE FROM rollbook_users.user_values`)
		b.visit("/console/projections")
		b.follow("#check-users")
		b.shows("#p-users", "Rows that differ from a replay")
		release := db.BlockProjections()
		b.follow("#rebuild-users")
		b.shows("#p-users", "Rebuilding")
		b.shows("#p-users", "100%")
		release()
		b.shows("#p-users", "Live")
		b.shows("#p-users", "The rebuild has finished")
		b.visit(home + "/users?attributeKey=plan&attributeValue=free")
		b.shows("tbody", "bob@example.com")
	})

	b.run("pages serve while the overview's figures are first counted", func(b tab) {
		db := site.Database(b.t)
		release := db.BlockProjections()
		db.Exec(`DROP SCHEMA rollbook_activity CASCADE`)
		b.visit(home)
		b.shows("main", "Counting the past")
		b.shows("#health", "activity: rebuilding")
		release()
		b.holds(`!document.querySelector("#health").innerText.includes("rebuilding")`)
		b.visit(home)
		b.shows(".chart", "Users 2 today")
	})

	b.run("markup in a name is text, also where it arrives live", func(b tab) {
		b.visit(home + "/events")
		b.click(".events summary")
		user := create(b, markup, "markup@example.com", "<b>")
		const inert = `!window.ran && !document.querySelector("main script, main img, main b")`
		b.shows(".events summary", markup)
		b.holds(inert)
		b.holds(`document.querySelector("details[open]").contains(document.activeElement)`)
		for _, page := range []string{"/users", user, user + "/timeline", user + "/erase"} {
			b.visit(home + page)
			b.shows("main", markup)
			b.holds(inert)
		}
	})

	b.run("the policy stops a script that got into a page", func(b tab) {
		b.visit(home)
		b.holds(`document.body.appendChild(Object.assign(document.createElement("script"), {text: "window.ran = true"})) && !window.ran`)
		select {
		case complaint := <-b.complaints:
			if !strings.Contains(complaint, "script-src 'self'") {
				b.t.Errorf("the browser complains of something else: %s", complaint)
			}
		case <-time.After(patience):
			b.t.Error("the browser reported no violation")
		}
	})

	b.run("a form on another origin changes nothing", func(b tab) {
		elsewhere := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `<!doctype html><form method="post" action="%s/erase"><button>Go</button></form>`, b.site+home+ada)
		}))
		defer elsewhere.Close()
		do(b, "visiting the other origin", chromedp.Navigate(elsewhere.URL))
		b.follow("button")
		b.shows("main", "sent from another site")
		partner.For(b.t).Get(ada).Want(200)
	})

	b.run("keys reach the search, and the theme is kept", func(b tab) {
		b.visit(home + "/users")
		b.press("\t")
		b.shows(":focus", "Skip to the page")
		b.press("/")
		b.fill("input[name=search]:focus", "bob")
		b.enter()
		b.holds(`document.querySelectorAll("tbody tr").length === 1`)
		b.click("[data-theme]")
		b.visit(home)
		b.holds(`["light", "dark"].includes(getComputedStyle(document.body).colorScheme)`)
	})

	b.run("pages fit a phone", func(b tab) {
		do(b, "narrowing", chromedp.EmulateViewport(360, 740))
		for _, page := range []string{"", "/users", ada, ada + "/timeline", "/events", "/settings"} {
			b.visit(home + page)
			b.holds(`document.documentElement.scrollWidth <= 360`)
		}
		b.click("[popovertarget=menu]")
		b.follow("[aria-label='Sign out']")
		b.visit(home)
		b.shows("h1", "Sign in")
	})
}

// lapse ends the sign-in to the console, and leaves the page as it is.
func (b tab) lapse() {
	b.t.Helper()
	b.holds(`fetch("/console/sign-out", {method: "POST"}).then(() => { window.lapsed = true })`)
	b.holds(`window.lapsed`)
}
