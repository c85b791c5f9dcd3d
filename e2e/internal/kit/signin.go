package kit

import "github.com/rollbook/rollbook/e2e/internal/api"

// NewGuest opens an anonymous account that has something to lose.
func (tn Tenant) NewGuest() Person {
	tn.T.Helper()
	opened := tn.Visitor().Post("/auth/anonymous", "").Want(201).Has("type", `"anonymous"`).Lacks("email")
	p := Person{Client: tn.Bearer(opened.Text("accessToken")), Tn: tn, ID: opened.Text("uid"), Token: opened.Text("accessToken")}
	p.Patch("/account", Object("legalName", "Kept")).Want(200)
	return p
}

// A new user's preferences, and a browser's User-Agent.
const (
	DefaultPreferences = `{"communicationMethod":"email","language":"en","notificationsEnabled":true}`
	Firefox            = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0"
)

// ConfirmReset sets a password with the token of a reset link.
func (tn Tenant) ConfirmReset(token, password string) *api.Reply {
	tn.T.Helper()
	return Anonymous(tn.T, tn.Site).Post(AuthAPI+"/password-reset/confirm", Object("token", token, "new_password", password))
}

// SignUpByPassword registers an address through the web API, and returns the token of the link that it mails.
func (tn Tenant) SignUpByPassword(email string) string {
	tn.T.Helper()
	tn.Visitor().Post("/api/signup", Object("email", email, "password", Password)).Want(200)
	_, token := LinkIn(tn.LastMail(email))
	return token
}
