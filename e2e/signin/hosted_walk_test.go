package signin

import (
	"fmt"
	"html"
	"net/http"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

// The endings of a way in.
const letIn, challenged = "signed in", "asked for a factor"

var sixDigits = regexp.MustCompile(`\b\d{6}\b`)

// walker follows each link and sends each form of the hosted pages, as someone with passwords and mail but no factor.
type walker struct {
	tn             kit.Tenant
	browser        kit.Browser
	user, newcomer string
	seen           map[string]bool
	sessions       int
	// endings says, by the request that led there, where a way in has ended.
	endings map[string]string
}

func (w *walker) walk(p kit.HostedPage) {
	issuer := "/oidc/" + w.tn.ID
	request, at := strings.Replace(p.Request, issuer, "", 1), strings.TrimPrefix(p.URL.Path, issuer)
	if count := len(cookieSessions(w.tn)); count > w.sessions || p.URL.Query().Has("code") {
		w.sessions, w.endings[request] = count, letIn
		w.browser.Jar.SetCookies(w.browser.Open("/sign-in").URL,
			[]*http.Cookie{{Name: "rollbook_sign_in", Path: issuer, MaxAge: -1}})
		return
	}
	if at == "/factor" && !strings.Contains(request, "/factor") {
		w.endings[request] = challenged
	}
	if w.seen[at] || p.Status != http.StatusOK {
		return
	}
	w.seen[at] = true
	email := w.user
	if strings.HasPrefix(at, "/sign-up") {
		email = w.newcomer
	}
	if path.Base(at) == "sent" {
		link, _ := kit.LinkIn(w.tn.LastMail(email))
		w.walk(w.browser.Open(link))
	}
	for _, button := range p.All(`<button[^>]*>([^<]+)</button>`) {
		w.walk(p.Submit(html.UnescapeString(button), "login", email, "email", email, "password", kit.Password,
			"code", sixDigits.FindString(w.tn.LastMail(w.user))))
	}
	for _, link := range p.All(`<a [^>]*href="/[^>]*>([^<]+)</a>`) {
		w.walk(p.Follow(link))
	}
}

// The pages are walked from /authorize and from an invitation, so a new way in is found without being listed.
func TestNoHostedPageGivesASessionWhileAFactorIsDue(t *testing.T) {
	ways := func(user, newcomer string) map[string]string {
		return map[string]string{
			"POST /sign-in": user, "POST /sign-in/code/enter": user, "POST /link/reset-password": user,
			"GET /federation/start": user, "POST /link/sign-up": newcomer, "POST /join": newcomer,
		}
	}
	for name, c := range map[string]struct {
		prepare func(kit.Person)
		want    map[string]string
	}{
		"none is due":            {func(kit.Person) {}, ways(letIn, letIn)},
		"the user has one":       {func(p kit.Person) { p.EnrolTOTP() }, ways(challenged, letIn)},
		"the tenant demands one": {func(p kit.Person) { p.Tn.Configure(`{"mfa":"required"}`) }, ways(challenged, challenged)},
	} {
		t.Run(name, func(t *testing.T) {
			tn, issuer := withCorp(t, `"domains":["*"]`)
			tn.Configure(`{"codeSignIn":true}`)
			ada, callback := tn.NewPerson(), issuer.URL()+"/app"
			tn.ConfirmReset(tn.ResetToken(ada.Email), kit.Password).Want(200) // This verifies her email.
			ada = tn.SignedIn(tn.Login(ada.Email, kit.Password).Want(200))
			issuer.WillSignIn(verified(ada.Email))
			app := tn.Admin().Post("/apps", fmt.Sprintf(`{"name":"Wiki","kind":"web","redirectUris":[%q]}`, callback)).Want(201)
			invitation := ada.Invite(ada.OpenOrg(), kit.NewEmail(), "member")
			c.prepare(ada)

			w := walker{
				tn: tn, browser: tn.NewBrowser(), user: ada.Email, newcomer: kit.NewEmail(),
				seen: map[string]bool{}, endings: map[string]string{},
			}
			w.walk(w.browser.Open(
				"/authorize?response_type=code&scope=openid&client_id=" + app.Text("appId") + "&redirect_uri=" + callback))
			w.walk(w.browser.Open("/join?token=" + invitation))
			kit.Same(t, "the ways in", c.want, w.endings)
		})
	}
}
