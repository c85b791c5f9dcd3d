package signin

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

const undoPage, newPassword = "/link/undo-email-change", "Another-horse-2"

var codeLine = regexp.MustCompile(`(?m)^\d{6}$`)

// mailing is a tenant whose mail leaves by SMTP.
type mailing struct {
	kit.Tenant
	smtp *smtptest.Server
}

// next returns the text of the next mail to an address, whose subject must have some words.
func (m mailing) next(to, subject string) string {
	m.T.Helper()
	got := m.smtp.Next(m.T, to)
	kit.Mentions(m.T, got.Subject, subject)
	return got.Text
}

func (m mailing) token(to, subject string) string {
	m.T.Helper()
	_, token := kit.LinkIn(m.next(to, subject))
	return token
}

func (m mailing) signUp() kit.Person {
	m.T.Helper()
	email := kit.NewEmail()
	m.Visitor().Post(kit.AuthAPI+"/request-verification", kit.Object("email", email)).Want(200)
	body := kit.Object("token", m.token(email, "signing up"), "password", kit.Password)
	return m.SignedIn(m.Visitor().Post(kit.AuthAPI+"/complete-signup", body).Want(201))
}

// changeEmail returns the new address.
func (m mailing) changeEmail(p kit.Person) string {
	m.T.Helper()
	to := kit.NewEmail()
	p.Post(kit.AuthAPI+"/email", kit.Object("new_email", to)).Want(200)
	code := codeLine.FindString(m.next(to, "new email address"))
	p.Post(kit.AuthAPI+"/email/confirm", kit.Object("new_email", to, "code", code)).Want(200)
	return to
}

func (m mailing) undo(token, password string) *api.Reply {
	m.T.Helper()
	return m.Visitor().Post(undoPage, "token="+token+"&password="+password)
}

func TestFlowsByMail(t *testing.T) {
	t.Parallel()
	smtp := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: "post", Password: "relay"})
	site := rig.New(t, 2, "--smtp-url", smtp.URL(), "--smtp-ca-file", smtp.CAFile(), "--mail-from", "post@example.com")
	for name, test := range map[string]func(mailing){
		"a new email is proven first":            aNewEmailIsProvenFirst,
		"the former email undoes a change":       theFormerEmailUndoesAChange,
		"a new password is notified":             aNewPasswordIsNotified,
		"a factor is notified, and holds":        aFactorIsNotifiedAndHolds,
		"a code signs in once":                   aCodeSignsInOnce,
		"a code tells nobody who is registered":  aCodeTellsNobodyWhoIsRegistered,
		"a code takes over a stranger's sign-up": aCodeTakesOverAStrangersSignUp,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(mailing{kit.NewTenant(t, site).Configure(`{"selfSignUp":true,"codeSignIn":true}`), smtp})
		})
	}
}

func aNewEmailIsProvenFirst(m mailing) {
	p, peer, to := m.signUp(), m.signUp(), kit.NewEmail()
	ask := func(to string) *api.Reply { return p.Post(kit.AuthAPI+"/email", kit.Object("new_email", to)) }
	confirm := func(as api.Client, to, code string) *api.Reply {
		return as.Post(kit.AuthAPI+"/email/confirm", kit.Object("new_email", to, "code", code))
	}
	ask(p.Email).Want(400)
	p.Post(kit.AuthAPI+"/email", kit.Object("new_email", to, "password", "wrong")).Want(400).Has("details.field", `"password"`)
	ask(peer.Email).Want(200).Is(string(ask(to).Want(200).Body))
	code := codeLine.FindString(m.next(to, "new email address"))
	m.Login(to, kit.Password).Want(401)

	confirm(p.Client, peer.Email, code).Want(400).Is(string(confirm(p.Client, to, "wrong").Want(400).Body))
	confirm(peer.Client, to, code).Want(400)
	confirm(p.OnInstance(1), to, code).Want(200).Has("email", api.JSON(to)).Has("is_verified", "true")
	confirm(p.Client, to, code).Want(400)
	m.Login(to, kit.Password).Want(200)
	m.Login(p.Email, kit.Password).Want(401)
	kit.Mentions(m.T, m.next(p.Email, "was changed"), to, undoPage)
	kit.Same(m.T, "mails to the registered address, with its sign-up", 1, len(m.smtp.Received(peer.Email)))
}

func theFormerEmailUndoesAChange(m mailing) {
	owner := m.signUp()
	thief := m.SignedIn(m.Login(owner.Email, kit.Password).Want(200))
	first := m.changeEmail(thief)
	second := m.changeEmail(thief)
	ownersLink, thiefsLink := m.token(owner.Email, "was changed"), m.token(first, "was changed")
	key := m.Visitor().With("X-Api-Key", thief.Post("/account/keys", `{"label":"planted"}`).Want(201).Text("key"))
	key.Get("/account").Want(200)
	m.Visitor().Post("/api/signup", kit.Object("email", owner.Email, "password", kit.Password)).Want(200)

	m.Visitor().Get(undoPage + "?token=" + ownersLink).Want(200)
	kit.Mentions(m.T, string(m.undo(ownersLink, "password123").Want(400).Body), "too common")
	m.undo(ownersLink, newPassword).Want(200)

	m.Login(owner.Email, newPassword).Want(200).Has("user_id", api.JSON(owner.ID)).Has("credentials.is_verified", "true")
	m.Login(owner.Email, kit.Password).Want(401)
	m.Login(second, kit.Password).Want(401)
	thief.OnInstance(1).Get(kit.AuthAPI + "/me").Want(401)
	key.Get("/account").Want(401)
	m.undo(thiefsLink, kit.Password).Want(400)
	m.undo(ownersLink, kit.Password).Want(400)
}

func aNewPasswordIsNotified(m mailing) {
	p := m.signUp()
	p.Post(kit.AuthAPI+"/password", kit.Object("current_password", kit.Password, "new_password", newPassword)).Want(200)
	m.next(p.Email, "password was changed")
	m.Visitor().Post(kit.AuthAPI+"/password-reset", kit.Object("email", p.Email)).Want(200)
	m.ConfirmReset(m.token(p.Email, "Reset"), kit.Password).Want(200)
	m.next(p.Email, "password was changed")
}

func TestSelfServiceSurvivesAnExportAndAnImport(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	email, other := kit.NewEmail(), kit.NewTenant(t, tn.Site)
	body := kit.Object("token", tn.SignUpToken(email), "password", kit.Password)
	p := tn.SignedIn(tn.Visitor().Post(kit.AuthAPI+"/complete-signup", body).Want(201))
	tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200)
	tn.Post(p.Path()+"/restore", "").Want(200)
	other.Import(strings.TrimSpace(string(tn.Admin().Get("/export?hashes=true").Want(200).Body))).Want(200)
	other.SignedIn(other.Login(email, kit.Password)).Delete(kit.AuthAPI+"/me", "").Want(200)
}

func TestWhoMayServeThemselves(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	signUp := func() kit.Person {
		body := kit.Object("token", tn.SignUpToken(kit.NewEmail()), "password", kit.Password)
		return tn.SignedIn(tn.Visitor().Post(kit.AuthAPI+"/complete-signup", body).Want(201))
	}
	refused := func(p kit.Person) {
		t.Helper()
		p.Post(kit.AuthAPI+"/email", kit.Object("new_email", kit.NewEmail())).Want(403)
		p.Delete(kit.AuthAPI+"/me", "").Want(403)
		// No other route does it for them.
		asPartner := tn.As("Authorization", "Bearer "+p.Token)
		asPartner.Patch(p.Path(), kit.Object("email", kit.NewEmail())).Want(403)
		asPartner.Delete(p.Path(), "").Want(403)
		p.Patch("/api/profile", kit.Object("email", kit.NewEmail()))
		p.Patch("/account", kit.Object("email", kit.NewEmail()))
		p.Delete("/account", "")
		p.Get(kit.AuthAPI+"/me").Want(200).Has("email", api.JSON(p.Email))
	}
	created, synced, free := tn.NewPerson(), signUp(), signUp()
	tn.Patch(synced.Path(), `{"externalId":"hr-7"}`).Want(200)
	refused(created)
	refused(synced)

	org := free.Post("/account/org", `{"name":"Harbour Rowing"}`).Want(201).Text("uid")
	free.Delete(kit.AuthAPI+"/me", "").Want(409).Says("last owner")
	free.With("X-Account-Id", org).Post("/account/access/"+created.ID, `{"role":"owner"}`).Want(201)
	free.Delete(kit.AuthAPI+"/me", `{"password":"wrong"}`).Want(400)
	free.Delete(kit.AuthAPI+"/me", kit.Object("password", kit.Password)).Want(200)
	free.OnInstance(1).Get(kit.AuthAPI + "/me").Want(401)
	tn.IsGone(free.Path())
	kit.Same(t, "places that hold the address", nil, kit.Traces(t, tn.Site, free.Email))

	tn.Configure(`{"selfService":"nobody"}`)
	time.Sleep(kit.SettingsDelay)
	refused(signUp())
	tn.Configure(`{"selfService":"everyone"}`)
	time.Sleep(kit.SettingsDelay)
	synced.Delete(kit.AuthAPI+"/me", "").Want(200)
}

func aFactorIsNotifiedAndHolds(m mailing) {
	p := m.signUp()
	app := p.EnrolTOTP()
	m.next(p.Email, "was added")

	due := sendCode(m.Tenant, 1, p.Email, m.signInCode(p.Email)).Want(403).Has("details.code", `"mfa_required"`)
	p = m.SignedIn(m.PassFactor(kit.MFAToken(due), app.Code(1)).Want(200))
	p.Delete(kit.AuthAPI+"/factors/"+app.FactorID, "")
	m.next(p.Email, "was removed")
}
