package signin

import (
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

var resetLink = regexp.MustCompile(`/link/reset-password\?token=\S+`)

func TestMailAndPagesFollowTheReaderAndTheBrand(t *testing.T) {
	t.Parallel()
	smtp := smtptest.Start(t, smtptest.Options{})
	tn := kit.NewTenant(t, rig.New(t, 1, "--smtp-url", smtp.URL(), "--mail-from", "post@example.com"))
	tn.Configure(`{"name": "Café <i>", "color": "#FFEE00", "logoUrl": "https://example.com/logo.png", "defaultLanguage": "de",
		"texts": {"it": {"mail.reset-web.subject": "<b>Ciao</b> =?utf-8?q?x?= {service}", "page.reset.title": "<b>Nuova</b>"}}}`)

	// reset has a user with a locale ask for a reset from a browser, and returns their mail and its page.
	reset := func(locale, acceptLanguage string) (smtptest.Message, string) {
		email := kit.NewEmail()
		if path := tn.Create(email); locale != "" {
			tn.Patch(path, kit.Object("locale", locale)).Want(200)
		}
		browser := tn.Visitor().With("Accept-Language", acceptLanguage)
		browser.Post("/api/v1/auth/password-reset", kit.Object("email", email)).Want(200)
		m := smtp.Next(t, email)
		return m, string(browser.Get(resetLink.FindString(m.Text)).Want(200).Body)
	}

	m, page := reset("fr-CA", "es")
	kit.Same(t, "the subject", "Réinitialisez votre mot de passe Café <i>", m.Subject)
	kit.Mentions(t, m.Text, "expire dans 1 heure", "Café <i>")
	kit.Mentions(t, m.HTML, `lang="fr"`, "background:#ffee00;color:#000000", `src="https://example.com/logo.png"`, "Café &lt;i&gt;")
	kit.Mentions(t, page, `lang="fr"`, "Mot de passe", "--fill: #ffee00", `src="https://example.com/logo.png"`, "Café &lt;i&gt;")

	link := resetLink.FindString(m.Text)
	kit.Mentions(t, string(tn.Visitor().Post(link, "password=court").Want(400).Body), "au moins 8 caractères")
	for path, want := range map[string]string{link + "x": "Este enlace ya no funciona", "/link/join": "Esta invitación"} {
		kit.Mentions(t, string(tn.Visitor().With("Accept-Language", "es").Get(path).Body), want)
	}

	m, page = reset("", "ja, es;q=0.5")
	kit.Mentions(t, m.Subject+page, "Restablece tu contraseña de", `lang="es"`)
	m, page = reset("ja", "ko")
	kit.Mentions(t, m.Subject+page, "Setzen Sie Ihr Passwort", `lang="de"`)

	m, page = reset("it", "")
	kit.Same(t, "the tenant's subject", "<b>Ciao</b> = ?utf-8?q?x?= Café <i>", m.Subject)
	kit.Mentions(t, m.HTML+page, "&lt;b&gt;Ciao", "&lt;b&gt;Nuova", "Neues Passwort wählen")
	if strings.Contains(m.HTML+page, "<b>") {
		t.Errorf("a tenant's text became markup:\n%s\n%s", m.HTML, page)
	}
}

func TestTextsAreMergedAndChecked(t *testing.T) {
	admin := kit.NewTenant(t, rig.Shared(t)).Admin()
	admin.Patch("", `{"texts": {"IT": {"field.email": "Posta"}, "fr": {"field.email": "Courriel"}}, "defaultLanguage": "it"}`).Want(200)
	admin.Patch("", `{"texts": {"it": {"field.password": "Parola"}, "fr": {"field.email": null}}}`).Want(200)
	admin.Patch("", `{"name": "Acme"}`).Want(200).Has("texts", `{"it": {"field.email": "Posta", "field.password": "Parola"}}`)
	for patch, want := range map[string]string{
		`{"texts": {"it": {"field.mail": null}}}`:      "field.mail",
		`{"texts": {"it": {"field.email": "{link}"}}}`: "unknown placeholder {link}",
		`{"texts": {"it": {"field.email": 1}}}`:        "must hold strings",
		`{"texts": {"italian!": {}}}`:                  "italian!",
		`{"texts": {"it": null}}`:                      "defaultLanguage",
		`{"defaultLanguage": "ja"}`:                    "built-in language",
		`{"color": "red;}"}`:                           "six hex digits",
		`{"logoUrl": "javascript:alert(1)"}`:           "https URL",
	} {
		admin.Patch("", patch).Want(400).Says(want)
	}
	admin.Patch("", `{"texts": null, "defaultLanguage": null}`).Want(200).Lacks("texts")
}
