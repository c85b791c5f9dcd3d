package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestChosenPasswordsMeetOneRuleEverywhere(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"selfSignUp":true,"minPasswordLength":11}`)
	visitor, p := tn.Visitor(), tn.NewPerson()
	newcomer := kit.NewEmail()
	signUp, signUpPage := tn.SignUpToken(kit.NewEmail()), tn.SignUpToken(kit.NewEmail())
	reset, resetPage := tn.ResetToken(tn.NewPerson().Email), tn.ResetToken(tn.NewPerson().Email)
	verify := tn.SignUpByPassword(kit.NewEmail())
	inJSON := func(as api.Client, path string, pairs ...string) func(string) *api.Reply {
		return func(password string) *api.Reply { return as.Post(path, kit.Object(append(pairs, password)...)) }
	}
	inForm := func(path, token string) func(string) *api.Reply {
		return func(password string) *api.Reply { return visitor.Post(path, "token="+token+"&password="+password) }
	}

	for name, choose := range map[string]func(string) *api.Reply{
		"web sign-up":      inJSON(visitor, "/api/signup", "email", newcomer, "password"),
		"web verification": inJSON(visitor, "/api/verify-email", "token", verify, "password"),
		"sign-up":          inJSON(visitor, kit.AuthAPI+"/complete-signup", "token", signUp, "password"),
		"reset":            inJSON(visitor, kit.AuthAPI+"/password-reset/confirm", "token", reset, "new_password"),
		"change":           inJSON(p.Client, kit.AuthAPI+"/password", "current_password", kit.Password, "new_password"),
		"sign-up page":     inForm("/link/sign-up", signUpPage),
		"reset page":       inForm("/link/reset-password", resetPage),
	} {
		kit.Mentions(t, string(choose("Password123").Want(400).Body), "too common")
		kit.Mentions(t, string(choose("Zq7-short1").Want(400).Body), "at least 11 characters")
		if reply := choose("Zq7-enough1"); reply.Status/100 != 2 {
			t.Errorf("%s: %s", name, reply)
		}
	}

	given := kit.NewEmail()
	tn.Post("/users", kit.Object("email", given, "password", "123456", "firstName", "Ada", "lastName", "Quill")).Want(200)
	tn.Login(given, "123456").Want(200)
	tn.Admin().Patch("", `{"minPasswordLength":7}`).Want(400).Says("from 8 to 64")
}
