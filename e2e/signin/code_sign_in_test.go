package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func askSignInCode(tn kit.Tenant, email string) *api.Reply {
	tn.T.Helper()
	return tn.Visitor().Post(kit.AuthAPI+"/code", kit.Object("email", email))
}

func sendCode(tn kit.Tenant, instance int, email, code string) *api.Reply {
	tn.T.Helper()
	return tn.Visitor().On(tn.Site.Instance(instance)).Post(kit.AuthAPI+"/code/confirm", kit.Object("email", email, "code", code))
}

func (m mailing) signInCode(email string) string {
	m.T.Helper()
	askSignInCode(m.Tenant, email).Want(200)
	return codeLine.FindString(m.next(email, "sign-in code"))
}

func aCodeSignsInOnce(m mailing) {
	p := m.NewPerson()
	code := m.signInCode(p.Email)
	sendCode(m.Tenant, 0, m.NewPerson().Email, code).Want(401)
	replies := kit.Concurrently(4, func(i int) *api.Reply { return sendCode(m.Tenant, i, p.Email, code) })
	kit.Same(m.T, "the statuses", map[int]int{200: 1, 401: 3}, kit.Statuses(replies))
	p.Get(kit.AuthAPI+"/me").Want(200).Has("is_verified", "true")

	code = m.signInCode(p.Email)
	p.Post(kit.AuthAPI+"/password", kit.Object("current_password", kit.Password, "new_password", newPassword)).Want(200)
	sendCode(m.Tenant, 0, p.Email, code).Want(401)
}

func aCodeTellsNobodyWhoIsRegistered(m mailing) {
	registered, unknown := kit.NewEmail(), kit.NewEmail()
	m.Create(registered)
	alike := func(status int, send func(email string) *api.Reply) {
		m.T.Helper()
		send(registered).Want(status).Is(string(send(unknown).Want(status).Body))
	}
	alike(200, func(email string) *api.Reply { return askSignInCode(m.Tenant, email) })
	code := codeLine.FindString(m.next(registered, "sign-in code"))
	for range 5 {
		alike(401, func(email string) *api.Reply { return sendCode(m.Tenant, 1, email, "wrong") })
	}
	for range 5 { // The right code is spent by now.
		alike(401, func(email string) *api.Reply { return sendCode(m.Tenant, 0, email, code) })
	}
	alike(429, func(email string) *api.Reply { return sendCode(m.Tenant, 0, email, code) })
	for range 9 {
		alike(200, func(email string) *api.Reply { return askSignInCode(m.Tenant, email) })
	}
	alike(429, func(email string) *api.Reply { return askSignInCode(m.Tenant, email) })
	kit.Same(m.T, "mails to the unknown address", 0, m.smtp.Attempts(unknown))
}

func aCodeTakesOverAStrangersSignUp(m mailing) {
	email := kit.NewEmail()
	m.Visitor().Post("/api/signup", kit.Object("email", email, "password", kit.Password)).Want(200)
	m.next(email, "Confirm your email")
	squatter := m.SignedIn(m.Login(email, kit.Password).Want(200))

	owner := m.SignedIn(sendCode(m.Tenant, 1, email, m.signInCode(email)).Want(200))
	owner.Get(kit.AuthAPI+"/me").Want(200).Has("is_verified", "true")
	squatter.Get(kit.AuthAPI + "/me").Want(401)
	m.Login(email, kit.Password).Want(401)
	m.next(email, "password was changed")
}

func TestCodeSignInIsOffByDefault(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	email := tn.NewPerson().Email
	askSignInCode(tn, email).Want(403)
	sendCode(tn, 0, email, "123456").Want(403)
}

func TestNewCodesGiveNoEndlessGuesses(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"codeSignIn":true,"loginFailuresPerAccount":0}`)
	email := kit.NewEmail()
	tn.Create(email)
	for range 4 {
		askSignInCode(tn, email).Want(200)
		for i := range 5 {
			sendCode(tn, i, email, "wrong").Want(401)
		}
	}
	askSignInCode(tn, email).Want(200)
	sendCode(tn, 0, email, codeLine.FindString(tn.LastMail(email))).Want(429)
}
