package signin

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

func TestAnAddressAndItsPunycodeAreOne(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	name := kit.Unique("kim")
	unicode, punycode := name+"@bücher.example", name+"@xn--bcher-kva.example"
	path := tn.Create(unicode)

	tn.Post("/users", kit.NewUser(punycode)).Want(409)
	tn.Patch(tn.Create(kit.NewEmail()), kit.Object("email", punycode)).Want(409)
	tn.Get(kit.Query("email", punycode)).Want(200).Has("user.email", api.JSON(unicode))
	tn.Finds(kit.Query("search", punycode), unicode)

	// The link is asked for in one spelling and mailed to the other. Using it verifies the address.
	tn.ConfirmReset(tn.ResetToken(punycode), kit.Password).Want(200)
	tn.Visitor().Post(kit.MobileAPI+"/user/login", kit.Object("email", punycode, "password", kit.Password)).Want(200)

	tn.Patch(path, kit.Object("email", punycode)).Want(200)
	tn.Login(unicode, kit.Password).Want(200).Has("credentials.is_verified", "true")
	tn.Finds(kit.Query("search", "bücher"), punycode)

	tn.Delete(path, "").Want(200)
	tn.Create(unicode)
}

func TestMailGoesToTheDomainInPunycode(t *testing.T) {
	t.Parallel()
	smtp := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: "post", Password: "secret"})
	site := rig.New(t, 1, "--smtp-url", smtp.URL(), "--smtp-ca-file", smtp.CAFile(), "--mail-from", "post@example.com")
	kit.NewTenant(t, site).EnqueueMail(site.Mailer(t, mail.ViaSMTP), mail.VerifyEmail, "kim@bücher.example", "")
	kit.Mentions(t, smtp.Next(t, "kim@xn--bcher-kva.example").Subject, "Confirm your email address")
}

func TestOneCharacterCanBeAFirstName(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for name, status := range map[string]int{"明": 200, "𠮷": 200, "あ": 200, "ケ": 200, "민": 200, "A": 400, "é": 400, " ": 400} {
		tn.Post("/users", kit.Object("email", kit.NewEmail(), "password", kit.Password, "firstName", name, "lastName", "Li")).Want(status)
	}
}

func TestAForeignHashSignsInAndIsReplaced(t *testing.T) {
	const wordPress = "$P$Bvjjs0BOtZiN.BMa3ekSqyDd9Ylkzz0"
	site := rig.Shared(t)
	tn, email := kit.NewTenant(t, site), kit.NewEmail()
	tn.Post("/users", kit.Object("email", email, "passwordHash", wordPress, "firstName", "Kim", "lastName", "Li")).Want(200)
	tn.Login(email, wordPress).Want(401)
	tn.Login(email, "pa\u0308ssword").Want(200)
	kit.Mentions(t, kit.CommandLine(t, site)("export", "--client", tn.ID, "--hashes").Output(), "$argon2id$")
	tn.Login(email, "p\u00e4ssword").Want(200)
}

func TestAUsernameSignsInAndSharesItsUsersLimit(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	tn.Admin().Post("/import", `{"users":[
		{"username":"NoMail","password":"Correct-horse-9"},
		{"username":"kim","email":"kim@bücher.example","password":"Correct-horse-9"}]}`).Want(200)
	login := func(tn kit.Tenant, path, username, password string) *api.Reply {
		return tn.Visitor().Post(path, kit.Object("username", username, "password", password))
	}
	const auth, mobile = kit.AuthAPI + "/login", kit.MobileAPI + "/user/login"

	login(tn, auth, "nomail", "Correct-horse-9").Want(200)
	login(tn, mobile, "NOMAIL", "Correct-horse-9").Want(200)
	tn.Login("nomail", "Correct-horse-9").Want(200)
	login(other, auth, "nomail", "Correct-horse-9").Want(401)
	login(tn, auth, " ", "Correct-horse-9").Want(400).Says("is required")

	names := []string{"kim", "kim@bücher.example", "kim@xn--bcher-kva.example"}
	for i := range 10 {
		tn.Login(names[i%len(names)], "wrong").Want(401)
		login(tn, auth, "nobody", "wrong").Want(401)
	}
	for _, name := range append(names, "Nobody") {
		tn.Login(name, "Correct-horse-9").Want(429)
	}
	login(tn, auth, "nomail", "Correct-horse-9").Want(200)
}
