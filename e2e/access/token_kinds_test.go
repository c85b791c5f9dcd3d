package access

import (
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestATokenInABodyMustBeOfTheRightKind(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	kinds := []string{"accessToken", "idToken", "cookie", "sessionToken", "customToken", "signUpToken", "resetToken", "clientToken", "secret", "adminKey"}
	for _, kind := range kinds {
		s.get(kind)
	}
	before := s.changes()
	for _, c := range []struct {
		path, field string
		refusal     int
		takes       []string
	}{
		{"/api/auth/session", "idToken", 401, []string{"accessToken", "idToken"}},
		{kit.AuthAPI + "/signup", "firebase_id_token", 401, []string{"accessToken", "idToken"}},
		{kit.AuthAPI + "/custom-token", "token", 401, []string{"customToken"}},
		{kit.AuthAPI + "/complete-signup", "token", 400, []string{"signUpToken"}},
		{kit.AuthAPI + "/password-reset/confirm", "token", 400, []string{"resetToken"}},
		{kit.MobileAPI + "/user/me/authorise", "session_token", 400, []string{"sessionToken"}},
	} {
		for _, kind := range kinds {
			if !slices.Contains(c.takes, kind) {
				s.Visitor().Post(c.path, kit.Object(c.field, s.get(kind), "password", kit.Password, "new_password", kit.Password)).Want(c.refusal)
			}
		}
	}
	kit.Same(t, "what the tenant holds", before, s.changes())
}
