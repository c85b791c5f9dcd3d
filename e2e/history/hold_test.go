package history

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestALegalHoldRefusesEveryErasure(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"selfService":"everyone"}`)
	ada, staff := tn.NewPerson(), tn.NewPerson()
	tn.Patch(staff.Path(), `{"cms":{"status":"active","role":"admin"}}`).Want(200)
	asStaff := tn.As("Authorization", "Bearer "+staff.Token)
	org := ada.OpenOrg()
	hold, page := ada.Path()+"/hold", ada.Path()
	console := tn.SignInToConsole(tn.Secret)

	before := tn.Get(ada.Path()).Want(200)
	console.Submit(page + "/hold").Says("under a legal hold")
	tn.Put(hold, "").Want(200)
	tn.OnInstance(1).Get(hold).Want(200).Is(`{"held":true}`)
	tn.Get(ada.Path()).Is(string(before.Body)).HasHeader("ETag", before.Header.Get("ETag"))

	tn.OnInstance(1).Delete(ada.Path()+"?closeOrganizations=true", "").Want(409).Says("legal hold")
	ada.ActingFor(org).Get("/account").Want(200)
	console.Post(page + "/erase").Want(409).Says("legal hold")
	asStaff.Delete(hold, "").Want(403)
	asStaff.Delete(ada.Path(), "").Want(409).Says("contact support")

	told := string(ada.Delete(kit.AuthAPI+"/me", "").Want(409).Says("contact support").Body)
	tn.NewBrowser().SignIn(ada.Email, kit.Password).
		Follow("Delete your account").Submit("Delete my account for good", "sure", "on").Shows(409, "Contact support")
	for _, file := range kit.Unzip(t, ada.Get("/api/user/data")) {
		told += file
	}
	kit.Same(t, "whether the user is told", false, strings.Contains(told, "hold_") || strings.Contains(told, "legal hold"))

	tn.Delete(ada.Path()+"?deleteUserData=false&closeOrganizations=true", "").Want(200)
	tn.Delete(ada.Path(), "").Want(409)
	console.Get(page+"/timeline").Says("Hold placed", "Release hold", "Restore")
	console.Submit(page + "/release-hold").Says("The hold is released")
	tn.Put(hold, "").Want(200)
	tn.Post(ada.Path()+"/restore", "").Want(200)
	tn.Delete(ada.Path(), "").Want(409)
	kit.Mentions(t, string(tn.Get(ada.Path()+"/history").Want(200).Body), "user.hold_released")

	tn.Delete(hold, "").Want(200)
	tn.Delete(ada.Path(), "").Want(200)
	tn.Put(hold, "").Want(410)
	tn.Get("/users/nobody/hold").Want(404)
}
