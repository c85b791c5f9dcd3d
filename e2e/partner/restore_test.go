package partner

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const keepData = "?deleteUserData=false"

func TestAnInvitedUserSetsAPassword(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)), kit.NewEmail()
	tn.Post("/users", `{"email":"`+email+`","firstName":"Ada","lastName":"Quill","invite":true}`).Want(200)
	tn.Login(email, kit.Password).Want(401)
	mail := tn.LastMail(email)
	kit.Mentions(t, mail, "7 days")
	_, token := kit.LinkIn(mail)
	tn.ConfirmReset(token, kit.Password).Want(200)
	tn.ConfirmReset(token, "Another-password-1").Want(400)
	tn.Login(email, kit.Password).Want(200)
}

func TestAPartnerListsAndEndsAUsersSessions(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ada := tn.NewPerson()
	browser := ada.Browser()
	kit.Same(t, "the sessions", 2, len(tn.Get(ada.Path()+"/sessions").Want(200).Column("sessions", "id")))
	tn.Delete(ada.Path()+"/sessions", "").Want(200)
	tn.OnInstance(1).Get(ada.Path() + "/sessions").Is(`{"sessions":[]}`)
	ada.OnInstance(1).Get(kit.AuthAPI + "/me").Want(401)
	browser.Get("/api/profile").Want(401)
	tn.Login(ada.Email, kit.Password).Want(200)
	tn.Get("/users/nobody/sessions").Want(404)
	tn.Delete("/users/nobody/sessions", "").Want(404)
}

func TestARestoredUserIsAsBeforeWithNoEarlierWayIn(t *testing.T) {
	site := rig.New(t, 1)
	tn := kit.NewTenant(t, site)
	ada, owner := tn.NewPerson(), tn.NewPerson()
	org := owner.OpenOrg()
	tn.Grant(org, ada.ID, "admin")
	tn.Patch(ada.Path(), `{"externalId":"1","attributes":{"team":"red"}}`).Want(200)
	ada.Patch("/account", kit.Object("legalName", "Augusta")).Want(200)
	link := tn.ResetToken(ada.Email)
	document := func() any {
		user := tn.Get(ada.Path()).Want(200).At("user").(map[string]any)
		delete(user, "updatedAt")
		return user
	}
	before := document()

	for range 2 {
		tn.Delete(ada.Path()+keepData, "").Want(200)
		tn.Get("/users?deleted=true").Want(200).Has("users.0.email", api.JSON(ada.Email)).Text("users.0.deletedAt")
		tn.Post(ada.Path()+"/restore", "").Want(200).Has("user.externalId", `"1"`)
		tn.Get("/users?deleted=true").Has("users", `[]`)
		kit.Same(t, "the user", before, document())
	}
	tn.Post(ada.Path()+"/restore", "").Want(409).Says("not deleted")
	tn.Finds(kit.Query("attributeKey", "team", "attributeValue", "red"), ada.Email)
	tn.HasAccess(org, owner.ID, "owner")
	ada.Get(kit.AuthAPI + "/me").Want(401)
	tn.ConfirmReset(link, "Another-password-1").Want(400)
	tn.SignedIn(tn.Login(ada.Email, kit.Password).Want(200)).Get("/account").Want(200).Has("legalName", `"Augusta"`)
	tn.Post("/users", kit.NewUser(ada.Email)).Want(409)

	// A replay meets the deletions and restorations in one batch.
	tn.Delete(ada.Path()+keepData, "").Want(200)
	kit.CommandLine(t, site)("projections", "check").Output()
}

func TestRestoreRefusals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ada := tn.Create("ada@example.com", `"externalId":"1"`)
	tn.Delete(ada+keepData, "").Want(200)
	other := tn.Create("ada@example.com", `"externalId":"1"`)
	tn.Post(ada+"/restore", "").Want(409).Says("taken this user's email")
	tn.Patch(other, `{"email":"other@example.com"}`).Want(200)
	tn.Post(ada+"/restore", "").Want(409).Says("taken this user's externalId")
	tn.Delete(other+keepData, "").Want(200)

	page := tn.Get("/users?deleted=true&limit=1").Has("users.0.email", `"other@example.com"`)
	tn.Finds("/users?deleted=true&cursor="+page.Text("nextCursor"), "ada@example.com")
	tn.Finds("/users?deleted=true&search=other", "other@example.com")
	tn.Get("/users?deleted=true&userType=cms").Want(400).Says("userType")
	_, secret := tn.NewKey("read")
	tn.As("RevokableToken", secret).Get("/users?deleted=true").Want(403)

	tn.Delete(ada, "").Want(200)
	tn.Post(ada+"/restore", "").Want(410)
	tn.Finds("/users?deleted=true", "other@example.com")
	tn.Post("/users/nobody/restore", "").Want(404)
}
