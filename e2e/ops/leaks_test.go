package ops

import (
	"compress/gzip"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

// leak is one runbook, in the client default of an installation that the release made.
type leak struct {
	kit.Tenant
	release     recorded
	script, dir string
}

// The runbooks run in this order, as some take away what others use.
var runbooks = []struct {
	title string
	test  func(leak)
}{
	{"A backup", leak.backup},
	{"An operator's sign-in", leak.operator},
	{"An app's secret", leak.appSecret},
	{"An issuer's client secret", leak.issuerSecret},
	{"A signing key", leak.signingKey},
	{"A webhook's secret", leak.webhookSecret},
	{"A device's certificate", leak.deviceCertificate},
	{"A device CA", leak.deviceCA},
	{"An account's API key", leak.accountKey},
	{"A user's password or session", leak.password},
	{"A client's secret or token", leak.clientSecret},
	{"The SMTP password", leak.smtpPassword},
	{"The metrics token", leak.metricsToken},
	{"The admin key", leak.adminKey},
	{"The database's password", leak.databasePassword},
}

func TestAnInstallationOfTheReleaseRecoversFromEveryLeak(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	needPrograms(t, "bash", "curl", "jq", "openssl", "psql")
	t.Parallel()
	scripts := readRunbooks(t)
	site := openRelease(t)
	var issued recorded
	expect.NoError(t, json.Unmarshal([]byte(release.read(t, "expected.json")), &issued))

	tested := []string{"", "The master key"} // The first is the introduction, and the second has a test of its own.
	for _, runbook := range runbooks {
		tested = append(tested, runbook.title)
		t.Run(runbook.title, func(t *testing.T) {
			runbook.test(leak{defaultTenant(t, site), issued, scripts[""] + scripts[runbook.title], t.TempDir()})
		})
	}
	kit.Same(t, "the runbooks", slices.Sorted(slices.Values(tested)), slices.Sorted(maps.Keys(scripts)))
}

// openRelease starts two instances on the release's dump.
func openRelease(t *testing.T) *rig.Installation {
	site := rig.NewEmpty(t, "", goldenMasterKey)
	loader := site.Database(t)
	loader.Exec(release.read(t, "database.sql"))
	loader.Close()
	first := site.Instance(0)
	first.Flags = append(first.Flags, kit.AllowLoopback)
	second := rig.NewInstance(t, first.Flags...)
	second.Env, site.Instances = slices.Clone(first.Env), append(site.Instances, second)
	first.Start()
	second.Start()
	expect.NoError(t, json.Unmarshal([]byte(rig.Run(t, first.Env, "credentials").Output()), &site.Credentials))
	return site
}

// readRunbooks returns the shell examples under each heading.
func readRunbooks(t *testing.T) map[string]string {
	page, err := os.ReadFile("../../docs/reference/leaks.md")
	expect.NoError(t, err)
	scripts := map[string]string{}
	for section := range strings.SplitSeq("\n"+string(page), "\n## ") {
		title, _, _ := strings.Cut(section, "\n")
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(section, -1) {
			scripts[title] += block[1]
		}
	}
	return scripts
}

// follow pastes the runbook into a shell that has these further variables.
func (l leak) follow(variables ...string) {
	l.T.Helper()
	server := l.Site.Instance(0)
	const prelude = `cd "$DIR"; set -eux -o pipefail
		rollbook() { "$PROGRAM" "$@"; }; curl() { command curl --fail-with-body --show-error "$@"; }` + "\n"
	runProgram(l.T, "env", slices.Concat(variables, []string{
		"DIR=" + l.dir, "DATA=" + server.DataDir, "PROGRAM=" + server.Binary,
		"ROLLBOOK_URL=" + server.URL(), "ROLLBOOK_ADMIN_KEY=" + l.Site.Credentials.AdminKey,
		"bash", "-c", prelude + l.script,
	})...)
}

func (l leak) read(name string) string {
	text, err := os.ReadFile(filepath.Join(l.dir, name))
	expect.NoError(l.T, err)
	return string(text)
}

func (l leak) write(name, text string) {
	expect.NoError(l.T, os.WriteFile(filepath.Join(l.dir, name), []byte(text), 0o600))
}

// restart gives the first instance what the runbook wrote to rollbook.env, and returns that variable's value.
func (l leak) restart() string {
	server, variable := l.Site.Instance(0), strings.TrimSpace(l.read("rollbook.env"))
	server.Stop()
	server.Env = append(server.Env, variable)
	server.Start()
	_, value, _ := strings.Cut(variable, "=")
	return value
}

// elsewhere is a visitor of the instance that the runbook did not call.
func (l leak) elsewhere() api.Client { return l.Visitor().On(l.Site.Instance(1)) }

func (l leak) ada() kit.Person { return l.SignedIn(l.Login("ada@example.com", kit.Password).Want(200)) }

func (l leak) backup() {
	file := filepath.Join(l.dir, "leaked.backup")
	kit.CommandLine(l.T, l.Site)("backup", file).Output()
	l.follow("ROLLBOOK_MASTER_KEY=" + goldenMasterKey)

	guessed := []string{"ROLLBOOK_MASTER_KEY=" + masterkey.Generate()}
	kit.Mentions(l.T, rig.Run(l.T, guessed, "restore", file, "--data", l.dir).Refusal(), "nothing was restored")
	unzipped, err := gzip.NewReader(strings.NewReader(l.read("leaked.backup")))
	expect.NoError(l.T, err)
	text, err := io.ReadAll(unzipped)
	expect.NoError(l.T, err)
	kit.Mentions(l.T, string(text), l.release.Ada)
	kit.Same(l.T, "whether it shows an email", false, strings.Contains(string(text), "ada@example.com"))
}

func (l leak) operator() {
	operator, console := l.SignedInOperator("support")
	console.OnInstance(1).Get("/users").Want(200)
	l.follow("EMAIL="+operator.Email, "ROLE=support")
	console.OnInstance(1).Get("/users").Want(401)
	operators := kit.Tenant{T: l.T, Site: l.Site, ID: "_operators"}
	operators.NewBrowser().SignIn(operator.Email, kit.Password).At("/sign-in")
}

// service is an app that gets tokens for itself.
type service struct {
	client     api.Client
	id, secret string
}

func (l leak) newService() service {
	app := l.Admin().Post("/apps", kit.Object("name", "Reports", "kind", "service")).Want(201)
	client := l.elsewhere().Under("/oidc/default").With("Content-Type", "application/x-www-form-urlencoded")
	return service{client, app.Text("appId"), app.Text("appSecret")}
}

func (s service) post(path, name, value string) *api.Reply {
	return s.client.Post(path, url.Values{name: {value}, "client_id": {s.id}, "client_secret": {s.secret}}.Encode())
}

func (s service) askToken() *api.Reply { return s.post("/token", "grant_type", "client_credentials") }

func (l leak) appSecret() {
	app := l.newService()
	app.askToken().Want(200)
	l.follow("APP_ID=" + app.id)
	app.askToken().Want(401)
}

func (l leak) issuerSecret() {
	issuer := oidctest.Start(l.T)
	l.Configure(fmt.Sprintf(`{"issuers":[{"issuer":"https://login.example.com","audience":"app"},
		{"issuer":%q,"audience":%q,"name":"Corp","clientSecret":"deleted at the issuer","domains":["*"]}]}`,
		issuer.URL(), oidctest.Audience))
	issuer.WillSignIn(oidctest.SignIn{Claims: oidctest.Claims{Subject: "lin", Email: "lin@example.com", EmailVerified: true}})
	signIn := func() kit.HostedPage { return l.NewBrowser().Open("/sign-in").Follow("Continue with Corp") }
	signIn()
	l.Get(kit.Query("email", "lin@example.com")).Want(200).Has("user", "null")

	l.write("secret.txt", oidctest.ClientSecret+"\n")
	l.follow("ISSUER=" + issuer.URL())
	time.Sleep(kit.SettingsDelay)
	signIn().At("/account")
	l.Admin().Get("").Has("issuers.0.audience", `"app"`)
}

func (l leak) signingKey() {
	ada := l.ada()
	phone, cookie := ada.Phone(), ada.Browser().On(l.Site.Instance(1))
	app := l.newService()
	keyIDs := func() []string {
		return slices.Concat(l.elsewhere().Get("/.well-known/jwks.json").Column("keys", "kid"),
			l.elsewhere().Get("/oidc/default/keys").Column("keys", "kid"))
	}
	ofApp := app.askToken().Want(200).Text("access_token")
	app.post("/introspect", "token", ofApp).Has("active", "true")
	ada.OnInstance(1).Get(kit.AuthAPI + "/me").Want(200)
	before := keyIDs()

	l.follow()
	for n := range 2 { // Both have the token in their cache.
		ada.OnInstance(n).Get(kit.AuthAPI + "/me").Want(401)
	}
	app.post("/introspect", "token", ofApp).Has("active", "false")
	after := keyIDs()
	kit.Same(l.T, "the number of keys", 4, len(after))
	kit.Same(l.T, "whether an old key is published", false,
		slices.ContainsFunc(after, func(id string) bool { return slices.Contains(before, id) }))

	cookie.Get("/api/profile").Want(200)
	app.post("/introspect", "token", app.askToken().Want(200).Text("access_token")).Has("active", "true")
	renewed := l.elsewhere().Post(kit.MobileAPI+"/user/"+ada.ID+"/authorise", kit.Object("session_token", phone.SessionToken)).Want(200)
	l.Bearer(renewed.Text("authorization.jwt")).Get(kit.AuthAPI + "/me").Want(200)
}

func (l leak) webhookSecret() {
	hook, receiver := "/webhooks/"+l.release.Webhook, kit.NewReceiver(l.T)
	l.Patch(hook, api.JSON(map[string]any{"url": receiver.URL, "disabled": false, "eventTypes": []string{"group.created"}})).Want(200)
	sent := 0
	signers := func(secrets ...string) (valid []bool) {
		l.NewTeam(kit.Object("name", kit.Unique("Team")))
		sent++
		last := receiver.AwaitUnchecked(sent)
		for _, secret := range secrets {
			valid = append(valid, last.SignedBy(secret))
		}
		return valid
	}
	first := l.release.WebhookSecret
	second := l.Post(hook+"/rotate-secret", "").Want(200).Text("secret")
	kit.Same(l.T, "who signs in the overlap", []bool{true, true}, signers(second, first))
	l.Post(hook+"/revoke-old-secrets", "").Want(200)
	kit.Same(l.T, "who signs after it", []bool{true, false}, signers(second, first))

	l.follow("WEBHOOK_ID=" + l.release.Webhook)
	kit.Same(l.T, "who signs after a leak", []bool{true, false}, signers(strings.TrimSpace(l.read("webhook-secret.txt")), second))
	kit.Same(l.T, "whether history shows a secret", false,
		strings.Contains(string(l.Get("/events?type=webhook.secret_rotated").Want(200).Body), "sealedSecret"))
	l.Delete(hook, "").Want(200)
}

func (l leak) registerDevice(p kit.Person) *api.Reply {
	return p.Post(kit.MobileAPI+"/device/"+uuid.NewString(), kit.WithToken("")).Want(201)
}

func (l leak) certificate(id string) *api.Reply {
	return l.OnInstance(1).Get("/device-certificates/" + id)
}

func (l leak) deviceCertificate() {
	ada := l.ada()
	leaked, other := l.registerDevice(ada), l.registerDevice(ada)
	l.certificate(leaked.Text("certificate.id")).Want(200).Is(kit.Object("userId", ada.ID, "deviceId", leaked.Text("device.id")))
	l.write("device.pem", leaked.Text("certificate.pem"))
	l.follow()
	l.certificate(leaked.Text("certificate.id")).Want(404)
	l.certificate(other.Text("certificate.id")).Want(200)
	ada.Post(kit.AuthAPI+"/logout", "")
	l.certificate(other.Text("certificate.id")).Want(404)
}

func (l leak) deviceCA() {
	ofRelease := l.Get("/events?type=device.registered").Want(200).Text("events.0.data.certificateId")
	ada := l.ada()
	before := l.registerDevice(ada)
	l.certificate(ofRelease).Want(200)
	l.follow()
	l.certificate(ofRelease).Want(404)
	l.certificate(before.Text("certificate.id")).Want(404)

	trust := x509.VerifyOptions{Roots: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
	trust.Roots.AppendCertsFromPEM([]byte(l.read("device-ca.pem")))
	trusted := func(device *api.Reply) bool {
		pair, err := tls.X509KeyPair([]byte(device.Text("certificate.pem")), []byte(device.Text("certificate.private_key")))
		expect.NoError(l.T, err)
		_, err = pair.Leaf.Verify(trust)
		return err == nil
	}
	after := l.registerDevice(ada)
	l.certificate(after.Text("certificate.id")).Want(200)
	kit.Same(l.T, "whom the new authority vouches for", []bool{false, true}, []bool{trusted(before), trusted(after)})
	kit.Mentions(l.T, kit.CommandLine(l.T, l.Site)("projections", "check").Output(), "No row differs")
}

func (l leak) accountKey() {
	ada, program := l.ada(), l.elsewhere().With("X-Api-Key", l.release.AccountKey)
	program.Get("/account").Want(200)
	l.follow("JWT="+ada.Token, "ACCOUNT_ID="+ada.ID, "KEY_ID="+ada.Get("/account/keys").Want(200).Text("0.id"))
	program.Get("/account").Want(401)
}

func (l leak) password() {
	ada := l.ada()
	l.follow("USER_ID="+ada.ID, "EMAIL=ada@example.com")
	ada.OnInstance(1).Get(kit.AuthAPI + "/me").Want(401)
	l.elsewhere().With("Cookie", l.release.Cookie).Get("/api/profile").Want(401)
	l.Login("ada@example.com", kit.Password).Want(401)

	_, token := kit.LinkIn(l.LastMail("ada@example.com"))
	l.ConfirmReset(token, "A new horse 3").Want(200)
	l.Login("ada@example.com", "A new horse 3").Want(200)
}

func (l leak) clientSecret() {
	leaked := l.Admin().Get("/keys").Want(200).Text("keys.0.keyId")
	l.OnInstance(1).Get("/users").Want(200)
	l.follow("KEY_ID=" + leaked)
	time.Sleep(kit.SettingsDelay)
	l.OnInstance(1).Get("/users").Want(401)
	l.AskToken(l.Secret).Want(401)
	_, l.Site.Credentials.ClientSecret = l.NewKey("write")
}

func (l leak) smtpPassword() {
	provider := smtptest.Start(l.T, smtptest.Options{User: "post", Password: "changed"})
	server := l.Site.Instance(0)
	server.Env = append(server.Env, "ROLLBOOK_MAIL_FROM=post@example.com")
	l.write("rollbook.env", "ROLLBOOK_SMTP_URL="+strings.Replace(provider.URL(), "changed", "leaked", 1))
	l.restart()
	l.Visitor().Post(kit.AuthAPI+"/password-reset", kit.Object("email", "zofia@example.com"))
	rig.Eventually(l.T, "the provider refuses the old password", func() bool { return strings.Contains(server.Log(), "535") })

	l.write("rollbook.env", "")
	l.follow("NEW_SMTP_URL=" + provider.URL())
	l.restart()
	provider.Next(l.T, "zofia@example.com")
}

func (l leak) metricsToken() {
	scrape := func(token string) *api.Reply {
		return api.New(l.T, l.Site.Instance(1)).With("Authorization", "Bearer "+token).Get("/metrics")
	}
	scrape(l.Site.Credentials.MetricsToken).Want(200)
	l.follow()
	replacement := l.restart()
	scrape(l.Site.Credentials.MetricsToken).Want(401)
	scrape(replacement).Want(200)
}

func (l leak) adminKey() {
	ask := func() *api.Reply { return kit.Admin(l.T, l.Site).On(l.Site.Instance(1)).Get("/clients") }
	l.follow()
	replacement := l.restart()
	ask().Want(401)
	l.Site.Credentials.AdminKey = replacement
	ask().Want(200)
}

func (l leak) databasePassword() {
	server, db, role := l.Site.Instance(0), l.Site.Database(l.T), "leak_"+strings.ReplaceAll(uuid.NewString(), "-", "")
	db.Exec(`CREATE ROLE ` + role + ` LOGIN SUPERUSER PASSWORD 'leaked'`)
	// The tests' PostgreSQL asks no other role for a password.
	rules := db.Column(`SHOW hba_file`)[0]
	others, err := os.ReadFile(rules)
	expect.NoError(l.T, err)
	ours := fmt.Sprintf("local all %[1]s scram-sha-256\nhost all %[1]s all scram-sha-256\n", role)
	expect.NoError(l.T, os.WriteFile(rules, append([]byte(ours), others...), 0o600))
	db.Exec(`SELECT pg_reload_conf()`)

	with := func(password string) string {
		address, err := url.Parse(l.Site.Instance(1).Flags[1])
		expect.NoError(l.T, err)
		query := address.Query()
		query.Set("user", role)
		query.Set("password", password)
		address.User, address.RawQuery = nil, query.Encode()
		return address.String()
	}
	thief, err := pgx.Connect(l.T.Context(), with("leaked"))
	expect.NoError(l.T, err)
	defer thief.Close(l.T.Context())

	l.follow("DATABASE_URL="+with("leaked"), "NEW_PASSWORD=changed", "NEW_DATABASE_URL="+with("changed"))
	rig.Eventually(l.T, "the thief's connection has ended", func() bool { return thief.Ping(l.T.Context()) != nil })
	_, err = pgx.Connect(l.T.Context(), with("leaked"))
	kit.Mentions(l.T, fmt.Sprint(err), "password authentication failed")
	server.Flags = nil
	l.restart()
	kit.Admin(l.T, l.Site).Get("/clients").Want(200)
}
