package partner

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestLogin(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	reply := tn.Login(" "+strings.ToUpper(p.Email)+" ", kit.Password).Want(200).Has("user_id", api.JSON(p.ID)).Has("is_new_user", "false")
	p.OnInstance(1).Get(kit.AuthAPI + "/me").Want(200).Is(api.JSON(reply.At("credentials")))

	wrong := tn.Login(p.Email, "x").Want(401)
	kit.SameReply(t, wrong, tn.Login(kit.NewEmail(), kit.Password))
	kit.SameReply(t, wrong, tn.Login("not an email", kit.Password))
	kit.SameReply(t, wrong, kit.NewTenant(t, tn.Site).Login(p.Email, kit.Password))
	tn.Login(p.Email, strings.Repeat("x", 1025)).Want(400).Says("1024")
	tn.Delete(p.Path(), `{"deleteUserData":false}`).Want(200)
	kit.SameReply(t, wrong, tn.Login(p.Email, kit.Password))
}

func TestEveryByteOfAPasswordCounts(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for right, wrong := range map[string]string{
		strings.Repeat("a", 73): strings.Repeat("a", 72) + "b",
		strings.Repeat("é", 37): strings.Repeat("é", 36),
	} {
		email := kit.NewEmail()
		tn.Post("/users", kit.Object("email", email, "password", right, "firstName", "Ada", "lastName", "Quill")).Want(200)
		tn.Login(email, wrong).Want(401)
		tn.Login(email, right).Want(200)
	}
}

func TestAnImportedHashIsReplacedAtLogin(t *testing.T) {
	tn, email := kit.NewTenant(t, rig.Shared(t)), kit.NewEmail()
	hash, err := bcrypt.GenerateFromPassword([]byte("abc"), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	created := tn.Post("/users", kit.Object("email", email, "passwordHash", string(hash), "firstName", "Ada", "lastName", "Quill")).Want(200)
	user, reset := "/users/"+created.Text("uid"), tn.ResetToken(email)
	tn.Login(email, "abd").Want(401)
	kit.Same(t, "the stream", []string{"user.created"}, tn.Site.EventTypes(t, tn.Stream(user)))

	replies := kit.Concurrently(2, func(i int) *api.Reply {
		return tn.Visitor().On(tn.Site.Instance(i)).Post(kit.AuthAPI+"/login", kit.Object("email", email, "password", "abc"))
	})
	for _, reply := range append(replies, tn.Login(email, "abc")) {
		tn.SignedIn(reply.Want(200)).Get(kit.AuthAPI + "/me").Want(200)
	}
	kit.Same(t, "the stream", []string{"user.created", "user.password_rehashed"}, tn.Site.EventTypes(t, tn.Stream(user)))
	tn.Get(user).HasHeader("ETag", created.Header.Get("ETag"))
	tn.Visitor().Get("/link/reset-password?token=" + reset).Want(200)
}

func TestChangingAPasswordEndsTheOtherSessions(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	created := tn.Post("/users", kit.Object("email", kit.NewEmail(), "passwordHash", kit.PasswordHash(), "firstName", "Ada", "lastName", "Quill")).Want(200)
	p := tn.SignedIn(tn.Login(created.Text("user.email"), kit.Password).Want(200))
	other := p.Browser().On(tn.Site.Instance(1))
	change := func(from, to string) *api.Reply {
		return p.Post(kit.AuthAPI+"/password", kit.Object("current_password", from, "new_password", to))
	}
	change("wrong", "long enough").Want(400).Has("details.field", `"current_password"`)
	change(kit.Password, "short").Want(400).Has("details.field", `"new_password"`)
	other.Get("/api/profile").Want(200)

	change(kit.Password, "long enough").Want(200)
	other.Get("/api/profile").Want(401)
	tn.Visitor().Post(kit.AuthAPI+"/custom-token", kit.Object("token", created.Text("customToken"))).Want(401)
	kit.Same(t, "the sessions", []string{"bearer"}, p.OnInstance(1).Get("/api/user/sessions").Want(200).Column("sessions", "kind"))
	p.Browser().Get("/api/profile").Want(200)
	tn.Login(p.Email, kit.Password).Want(401)

	tn.ConfirmReset(tn.ResetToken(p.Email), kit.Password).Want(200)
	p.Get("/api/profile").Want(401)
}

// Whichever way the race goes, nothing that came of the old password outlives the reset.
func TestNoSignInOutlivesAResetThatItRacesWith(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for round := range 2 {
		p := tn.NewPerson()
		token := tn.ResetToken(p.Email)
		replies := kit.Concurrently(7, func(i int) *api.Reply {
			switch at := tn.Visitor().On(tn.Site.Instance(i + round)); i {
			case 0:
				return at.Post(kit.AuthAPI+"/password-reset/confirm", kit.Object("token", token, "new_password", "a new password"))
			case 1:
				return at.Post("/api/auth/session", kit.Object("idToken", p.Token))
			default:
				return at.Post(kit.AuthAPI+"/login", kit.Object("email", p.Email, "password", kit.Password))
			}
		})
		replies[0].Want(200)
		tn.Visitor().With("Cookie", "session="+kit.CookieOf(replies[1]).Value).Get("/api/profile").Want(401)
		for _, reply := range slices.DeleteFunc(replies[2:], func(r *api.Reply) bool { return r.Status == 401 }) {
			tn.SignedIn(reply.Want(200)).Get("/api/profile").Want(401)
		}
		owner := tn.SignedIn(tn.Login(p.Email, "a new password").Want(200))
		kit.Same(t, "the sessions", []string{"bearer"}, owner.Get("/api/user/sessions").Want(200).Column("sessions", "kind"))
	}
}
