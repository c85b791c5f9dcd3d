package oidc

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func TestMailsFollowTheLanguageThatTheAppAskedFor(t *testing.T) {
	tn := sharedTenant(t).Configure(`{"selfSignUp":true,"codeSignIn":true}`)
	web := register(tn, "web")
	for link, c := range map[string]struct{ email, word string }{
		"/sign-up": {kit.NewEmail(), "Registrierung"}, "/reset": {tn.NewPerson().Email, "Passwort"}, "/sign-in/code": {tn.NewPerson().Email, "Minuten"},
	} {
		b := newUserAgent(kit.Person{Tn: tn})
		flow := strings.TrimPrefix(b.open(web.authorization("ui_locales", "x!x de")).path, web.path("/sign-in"))
		b.submit(b.open(web.path(link)+flow), "email", c.email).Want(200)
		kit.Mentions(t, tn.LastMail(c.email), c.word)
	}
}
