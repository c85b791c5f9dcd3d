package console

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAUserIsInvitedSignedOutAndRestoredInTheConsole(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn, email := kit.NewTenant(t, rig.Shared(t)), kit.NewEmail()
	o := tn.SignInToConsole(tn.Secret)
	o.Submit("/new-user", "email", email, "firstName", "Grace", "lastName", "Quill", "externalId", "E-7", "invite", "true").
		Says("invitation is on its way", "External id E-7")
	_, token := kit.LinkIn(tn.LastMail(email))
	tn.ConfirmReset(token, kit.Password).Want(200)
	grace := tn.SignedIn(tn.Login(email, kit.Password).Want(200))
	at := grace.Path()

	o.Submit(at+"/edit", "externalId", "E-8").Says("External id E-8")
	o.Submit(at + "/sign-out").Says("Ended Password")
	grace.Get(kit.AuthAPI + "/me").Want(401)

	o.Submit(at + "/delete").Says("Restore")
	o.Get("/deleted-users?search=e-8").Says("Grace Quill", email)
	other := tn.Create(email)
	o.Open(at + "/restore")().Want(409).Says("taken this user's email")
	tn.Delete(other, "").Want(200)
	o.Submit(at+"/restore").Says("The user is restored", "External id E-8")
	o.Get("/deleted-users").Says("No deleted users")
	o.Get("").Says("Users 1 today", "Sign-ups 2 in 30 days")
}
