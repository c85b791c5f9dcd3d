package browser

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const passwordInput = "input[type=password]"

// givePassword fills in the hosted sign-in page, which the tab must be showing.
func (b tab) givePassword(email, password string) {
	b.t.Helper()
	b.fill("input[autocomplete~=username]", email)
	b.fill(passwordInput, password)
	b.enter()
}

func (b tab) isAskedForPassword() {
	b.t.Helper()
	b.holds(`location.pathname.endsWith("/sign-in") && document.querySelector("` + passwordInput + `")`)
}

func (b tab) textOf(element string) string {
	b.t.Helper()
	return do(b, "reading "+element, chromedp.Evaluate[string]("document.querySelector("+api.JSON(element)+").innerText"))
}

// report is what the apps of these tests show, as JSON.
type report struct {
	Subject, Email, AccessToken, RefreshToken, State, Error string
	Active                                                  bool
}

func (b tab) report() (r report) {
	b.t.Helper()
	if text := b.textOf("body"); json.Unmarshal([]byte(text), &r) != nil {
		b.t.Fatalf("want the app's report, got a page that says:\n%s", text)
	}
	return r
}

func TestOpenIDClient(t *testing.T) {
	needPrograms(t, "ROLLBOOK_TEST_NODE", "node", "npm")
	tn, address, folder := kit.NewTenant(t, rig.Shared(t)), unusedAddress(t), t.TempDir()
	ada, appURL := tn.NewPerson(), "http://"+address
	app := tn.Admin().Post("/apps", api.JSON(map[string]any{
		"name": "Notes", "kind": "web",
		"redirectUris": []string{appURL + "/callback"}, "postLogoutRedirectUris": []string{appURL + "/signed-out"},
	})).Want(201)
	expect.NoError(t, os.CopyFS(folder, os.DirFS("testdata/openid-client")))
	install := exec.CommandContext(t.Context(), "npm", "ci", "--prefer-offline", "--prefix", folder)
	if output, err := install.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", install, err, output)
	}
	startScript(t, folder, "node app.js", address, "ISSUER="+tn.Site.Instance(0).URL()+"/oidc/"+tn.ID,
		"APP_ID="+app.Text("appId"), "APP_SECRET="+app.Text("appSecret"), "APP_URL="+appURL)
	b := newTab(t, appURL)

	b.visit("/sign-in")
	b.givePassword(ada.Email, kit.Password)
	first := b.report()
	b.visit("/refresh")
	second := b.report()
	for _, got := range []report{first, second} {
		got.AccessToken, got.RefreshToken = "", ""
		kit.Same(t, "the app's report", report{Subject: ada.ID, Email: ada.Email, Active: true}, got)
	}
	if second.AccessToken == first.AccessToken || second.RefreshToken == first.RefreshToken {
		t.Error("the refresh did not replace both tokens")
	}

	b.visit("/sign-in")
	kit.Same(t, "who is signed in again without a password", ada.ID, b.report().Subject)

	b.visit("/sign-out")
	kit.Same(t, "the report after signing out", report{State: "goodbye", Active: false}, b.report())
	b.visit("/refresh")
	kit.Same(t, "a refresh after signing out", report{Error: "invalid_grant"}, b.report())
	b.visit("/sign-in")
	b.isAskedForPassword()
}

// They share one demo, as filling it takes seconds.
func TestSigningInToTheDemo(t *testing.T) {
	if chromium == "" {
		t.Skip(noBrowser)
	}
	site := rig.New(t, 1, "--demo")
	demo := demoServer{Instance: site.Instance(0), site: site}
	expect.NoError(t, json.Unmarshal([]byte(demo.File("demo.json")), &demo.user))
	t.Run("oauth2-proxy, by the README's commands", demo.testOAuth2Proxy)
	t.Run("every way in leads back to its app", demo.testWaysIn)
	t.Run("its own app", demo.testApp)
}

type demoServer struct {
	*rig.Instance
	site *rig.Installation
	user struct{ Email, Password string }
}

func (demo demoServer) testOAuth2Proxy(t *testing.T) {
	needPrograms(t, "ROLLBOOK_TEST_OAUTH2_PROXY", "oauth2-proxy", "jq")
	upstream := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		seen := report{Email: r.Header.Get("X-Forwarded-Email"), AccessToken: r.Header.Get("X-Forwarded-Access-Token")}
		_, _ = fmt.Fprint(w, api.JSON(seen))
	}))
	defer upstream.Close()
	address, path := unusedAddress(t), t.TempDir()
	expect.NoError(t, os.Symlink(demo.Binary, filepath.Join(path, "rollbook")))
	here := strings.NewReplacer(
		"http://127.0.0.1:4000", demo.URL(), "http://127.0.0.1:3000", upstream.URL, "127.0.0.1:4180", address,
		"~/rollbook-demo", `"$DATA"`, "--cookie-refresh 1m", "--cookie-refresh 1s",
	)
	startScript(t, t.TempDir(), here.Replace(readmeExample(t, "oauth2-proxy ")), address,
		"PATH="+path+":"+os.Getenv("PATH"), "DATA="+demo.DataDir, "ROLLBOOK_URL="+demo.URL(),
		"OAUTH2_PROXY_HTTP_ADDRESS="+address, "OAUTH2_PROXY_PASS_ACCESS_TOKEN=true")
	userinfo := func(accessToken string) *api.Reply {
		return api.New(t, demo).With("Authorization", "Bearer "+accessToken).Get("/oidc/default/userinfo")
	}
	b := newTab(t, "http://"+address)

	b.visit("/notes")
	b.givePassword(demo.user.Email, demo.user.Password)
	b.holds(`location.pathname === "/notes"`)
	seen := b.report()
	kit.Same(t, "the user that the app is told of", demo.user.Email, seen.Email)

	// A silent new sign-in would give a new token too, but of another grant.
	// The second refresh needs the token that the first one rotated.
	grant := grantOf(t, seen.AccessToken)
	for range 2 {
		before := seen.AccessToken
		expect.Eventually(t, "the proxy refreshes", func() bool {
			b.visit("/notes")
			seen = b.report()
			return seen.AccessToken != before
		})
		kit.Same(t, "the new token's grant", grant, grantOf(t, seen.AccessToken))
		userinfo(seen.AccessToken).Want(200).Has("email", api.JSON(demo.user.Email))
	}

	b.visit("/oauth2/sign_out")
	b.isAskedForPassword()
	userinfo(seen.AccessToken).Want(401)
}

func grantOf(t *testing.T, accessToken string) string {
	t.Helper()
	claims := jwt.MapClaims{}
	_, _, err := jwt.NewParser().ParseUnverified(accessToken, claims)
	expect.NoError(t, err)
	return claims["grant_id"].(string)
}

// readmeExample returns the shell example that holds some text.
func readmeExample(t *testing.T, text string) string {
	t.Helper()
	readme, err := os.ReadFile("../../README.md")
	expect.NoError(t, err)
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(readme), -1) {
		if strings.Contains(block[1], text) {
			return block[1]
		}
	}
	t.Fatalf("the README has no example with %q", text)
	return ""
}

func (demo demoServer) testApp(t *testing.T) {
	b := newTab(t, "")
	signIn := func() {
		greeting := "Sign in to the demo app at " + demo.URL() + "/demo as " + demo.user.Email
		expect.Eventually(t, "the server prints "+greeting, func() bool { return strings.Contains(demo.Stdout(), greeting) })
		b.visit(demo.URL() + "/demo")
		b.follow("#sign-in")
		b.givePassword(demo.user.Email, demo.user.Password)
		b.shows("h1", "Continue to Demo app?")
		b.follow("form button")
		b.shows("main", "You are signed in as "+demo.user.Email)
	}
	signOut := func() {
		b.follow("#sign-out")
		b.follow("#sign-in")
		b.isAskedForPassword()
	}

	signIn()
	claims := b.textOf("#claims")
	b.follow("#refresh")
	if b.textOf("#claims") == claims {
		t.Errorf("the ID token is the same after a refresh: %s", claims)
	}
	signOut()

	demo.Stop()
	demo.Listen = unusedAddress(t)
	demo.Start()
	signIn()
	signOut()

	demo.Stop()
	demo.Flags = slices.DeleteFunc(demo.Flags, func(flag string) bool { return flag == "--demo" })
	demo.Start()
	api.New(t, demo).Get("/demo").Want(404)
}
