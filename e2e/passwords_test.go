package e2e

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestLogin(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	reply := tn.login(" "+strings.ToUpper(p.email)+" ", password).Want(200).Has("user_id", api.JSON(p.id)).Has("is_new_user", "false")
	p.on(1).Get(authAPI + "/me").Want(200).Is(api.JSON(reply.At("credentials")))

	wrong := tn.login(p.email, "x").Want(401)
	sameAnswer(t, wrong, tn.login(newEmail(), password))
	sameAnswer(t, wrong, tn.login("not an email", password))
	sameAnswer(t, wrong, newTenant(t, tn.site).login(p.email, password))
	tn.login(p.email, strings.Repeat("x", 1025)).Want(400).Says("1024")
	tn.Delete(p.path(), `{"deleteUserData":false}`).Want(200)
	sameAnswer(t, wrong, tn.login(p.email, password))
}

func TestEveryByteOfAPasswordCounts(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	for right, wrong := range map[string]string{
		strings.Repeat("a", 73): strings.Repeat("a", 72) + "b",
		strings.Repeat("é", 37): strings.Repeat("é", 36),
	} {
		email := newEmail()
		tn.Post("/users", object("email", email, "password", right, "firstName", "Ada", "lastName", "Quill")).Want(200)
		tn.login(email, wrong).Want(401)
		tn.login(email, right).Want(200)
	}
}

func TestAnImportedHashIsReplacedAtLogin(t *testing.T) {
	tn, email := newTenant(t, rig.Shared(t)), newEmail()
	hash, err := bcrypt.GenerateFromPassword([]byte("abc"), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	created := tn.Post("/users", object("email", email, "passwordHash", string(hash), "firstName", "Ada", "lastName", "Quill")).Want(200)
	user, reset := "/users/"+created.Text("uid"), tn.resetToken(email)
	tn.login(email, "abd").Want(401)
	same(t, "the stream", []string{"user.created"}, tn.site.Outline(t, tn.stream(user)))

	replies := atOnce(2, func(i int) *api.Reply {
		return tn.visitor().On(tn.site.Instance(i)).Post(authAPI+"/login", object("email", email, "password", "abc"))
	})
	for _, reply := range append(replies, tn.login(email, "abc")) {
		tn.signedIn(reply.Want(200)).Get(authAPI + "/me").Want(200)
	}
	same(t, "the stream", []string{"user.created", "user.password_rehashed"}, tn.site.Outline(t, tn.stream(user)))
	tn.Get(user).HasHeader("ETag", created.Header.Get("ETag"))
	tn.visitor().Get("/link/reset-password?token=" + reset).Want(200)
}

func TestChangingAPasswordEndsTheOtherSessions(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	created := tn.Post("/users", object("email", newEmail(), "passwordHash", passwordHash(), "firstName", "Ada", "lastName", "Quill")).Want(200)
	p := tn.signedIn(tn.login(created.Text("user.email"), password).Want(200))
	other := p.browser().On(tn.site.Instance(1))
	change := func(from, to string) *api.Reply {
		return p.Post(authAPI+"/password", object("current_password", from, "new_password", to))
	}
	change("wrong", "long enough").Want(400).Has("details.field", `"current_password"`)
	change(password, "short").Want(400).Has("details.field", `"new_password"`)
	other.Get("/api/profile").Want(200)

	change(password, "long enough").Want(200)
	other.Get("/api/profile").Want(401)
	tn.visitor().Post(authAPI+"/custom-token", object("token", created.Text("customToken"))).Want(401)
	same(t, "the sessions", []string{"bearer"}, p.on(1).Get("/api/user/sessions").Want(200).Column("sessions", "kind"))
	p.browser().Get("/api/profile").Want(200)
	tn.login(p.email, password).Want(401)

	tn.confirmReset(tn.resetToken(p.email), password).Want(200)
	p.Get("/api/profile").Want(401)
}

// Whichever way the race goes, nothing that came of the old password outlives the reset.
func TestNoSignInOutlivesAResetThatItRacesWith(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	for round := range 2 {
		p := tn.newPerson()
		token := tn.resetToken(p.email)
		replies := atOnce(7, func(i int) *api.Reply {
			switch at := tn.visitor().On(tn.site.Instance(i + round)); i {
			case 0:
				return at.Post(authAPI+"/password-reset/confirm", object("token", token, "new_password", "a new password"))
			case 1:
				return at.Post("/api/auth/session", object("idToken", p.token))
			default:
				return at.Post(authAPI+"/login", object("email", p.email, "password", password))
			}
		})
		replies[0].Want(200)
		tn.visitor().With("Cookie", "session="+cookieOf(replies[1]).Value).Get("/api/profile").Want(401)
		for _, reply := range slices.DeleteFunc(replies[2:], func(r *api.Reply) bool { return r.Status == 401 }) {
			tn.signedIn(reply.Want(200)).Get("/api/profile").Want(401)
		}
		owner := tn.signedIn(tn.login(p.email, "a new password").Want(200))
		same(t, "the sessions", []string{"bearer"}, owner.Get("/api/user/sessions").Want(200).Column("sessions", "kind"))
	}
}
