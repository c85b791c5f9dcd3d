package console

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAnOrganisationIsRenamedFoundAndClosed(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	_, secret := tn.NewKey("write")
	console, owner, invitee := tn.SignInToConsole(secret), tn.NewPerson(), kit.NewEmail()
	org := "/accounts/" + owner.OpenOrg()
	tn.SetStatus(owner.ID, "blocked")

	console.Submit(org+"/rename", "name", "Kite Club")
	console.Get("/accounts?name=kite").Says("Kite Club")
	console.Get("/accounts?name=chess").Says("No account matches")

	console.Submit(org+"/invite", "email", invitee, "role", "admin")
	page := console.Get(org).Says(owner.Email, "Blocked", invitee)
	console.Submit(org + "/invitations/" + page.All(`/invitations/([\w-]+)/revoke`)[0] + "/revoke")
	kit.Same(t, "the open invitations", 0, len(console.Get(org).All(`/invitations/([\w-]+)/revoke`)))

	console.Submit(org + "/close")
	tn.Get(org).Want(404)
	console.Get(org+"/timeline").Says("Account closed", "Its data was erased")
}
