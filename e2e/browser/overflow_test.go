package browser

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// cutOff lists the buttons that reach beyond the side of the window, or of a box that clips or scrolls them.
const cutOff = `[...document.querySelectorAll("button, .button:not(.skip)")].filter(button => {
	const own = button.getBoundingClientRect();
	for (let box = button.parentElement; box && button.checkVisibility(); box = box.parentElement) {
		const { left, right } = box.getBoundingClientRect();
		const clips = box === document.documentElement || getComputedStyle(box).overflowX !== "visible";
		if (clips && (own.left < left - 1 || own.right > right + 1)) return true;
	}
	return false;
}).map(button => button.innerText || button.ariaLabel)`

func TestLongNamesCutOffNoButton(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	tn := kit.NewTenant(t, rig.New(t, 1, kit.AllowLoopback))
	long := strings.Repeat("Wolfeschlegelstein", 5)
	email := func(first string) string { return first + long[:55] + "@" + long[:60] + ".example.com" }
	receiver := tn.Subscribe("user.*", "account.*")
	receiver.Status.Store(500)
	tn.Patch(receiver.Hook, kit.Object("url", receiver.URL+"/"+long)).Want(200)
	ada, bob, gone := tn.NewPerson(), tn.NewPerson(), tn.NewPerson()
	for first, p := range map[string]kit.Person{"a": ada, "b": bob, "g": gone} {
		tn.Patch(p.Path(), kit.Object("displayName", long, "email", email(first), "externalId", first+long)).Want(200)
	}
	org := "/accounts/" + tn.Post("/accounts", kit.Object("ownerId", ada.ID, "name", long)).Want(201).Text("account.uid")
	admin := tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	admin.Submit(org+"/grant", "granteeId", bob.ID, "role", "member")
	admin.Submit(org+"/invite", "email", email("i"), "role", "member")
	admin.Submit(gone.Path() + "/delete")
	tn.Admin().Post("/keys", kit.Object("scope", "read", "label", long)).Want(201)
	app := tn.Admin().Post("/apps", kit.Object("name", long, "kind", "service")).Want(201).Text("appId")
	tn.AddOperator(api.JSON(map[string]any{"email": email("o"), "name": long, "role": "viewer", "clients": []string{tn.ID}}))
	rig.Eventually(t, "the webhook fails", func() bool { return strings.Contains(admin.Get("/webhooks").Text(), "Failing") })

	b := newTab(t, tn.Site.Instance(0).URL())
	b.visit("/console")
	b.fill("#key", tn.Site.Credentials.AdminKey)
	b.enter()
	b.holds(`innerWidth === 1280`)
	for _, page := range []string{
		"", "/users", "/search?search=wolfe", "/deleted-users", "/accounts", "/events", "/access-log", "/keys", "/apps", "/apps/" + app,
		"/webhooks", receiver.Hook, org, org + "/timeline", "/accounts/" + ada.ID, ada.Path(), ada.Path() + "/sessions",
		ada.Path() + "/timeline", ada.Path() + "/erase", gone.Path() + "/timeline",
		"/console/operators", "/console/tenants", "/console/projections",
	} {
		if !strings.HasPrefix(page, "/console") {
			page = "/console/tenants/" + tn.ID + page
		}
		b.visit(page)
		b.holds(`document.querySelector(".menu") && !document.querySelector(".empty[role=alert]")`)
		if cut := do(b, "measuring "+page, chromedp.Evaluate[[]string](cutOff)); len(cut) > 0 {
			t.Errorf("%s cuts off %q", page, cut)
		}
	}
	b.holds(`document.querySelector("td").style.minWidth = "2000px"`)
	b.holds(cutOff + `.length`) // The measure can fail.
}
