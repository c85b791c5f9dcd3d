package signin

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

func TestOnePersonFromSignUpToReset(t *testing.T) {
	t.Parallel()
	const email, home = "ada@example.com", "https://id.example.com"
	smtp := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: "post", Password: "secret"})
	site := rig.New(t, 2, "--smtp-url", smtp.URL(), "--smtp-ca-file", smtp.CAFile(), "--mail-from", "post@example.com", "--public-url", home)
	one, two := kit.Anonymous(t, site), kit.Anonymous(t, site).On(site.Instance(1))
	mailed := func(page string) string {
		t.Helper()
		letter := smtp.Next(t, email)
		link, token := kit.LinkIn(letter.Text)
		kit.Same(t, "the link", home+page+"?token="+token, link)
		kit.Mentions(t, letter.HTML, `href="`+link+`"`)
		return token
	}

	// She signs up with the default tenant, by mail, and its partner finds her.
	one.Post(kit.AuthAPI+"/request-verification", kit.Object("email", email)).Want(200).Has("expires_in", "86400")
	token := mailed("/link/sign-up")
	two.Post(kit.AuthAPI+"/verify-token", kit.Object("token", token)).Want(200).Is(`{"valid":true,"email":"ada@example.com"}`)
	signedUp := two.Post(kit.AuthAPI+"/complete-signup", kit.Object("token", token, "password", kit.Password)).Want(201).
		Has("is_new_user", "true").Has("profile.username", `"ada"`).Has("credentials.roles", `["user"]`)
	id := signedUp.Text("user_id")
	one.With("RevokableToken", site.Credentials.ClientSecret).Get("/api/client/default/users?email="+email).Want(200).
		Has("user.uid", api.JSON(id)).Has("user.emailVerified", "true")

	// She signs in on two browsers and a phone.
	browse := func(at api.Client) api.Client {
		at = at.With("User-Agent", kit.Firefox)
		token := at.Post(kit.AuthAPI+"/login", kit.Object("email", email, "password", kit.Password)).Want(200).Text("access_token")
		cookie := kit.CookieOf(at.Post("/api/auth/session", kit.Object("idToken", token)).Want(200))
		kit.Same(t, "whether the cookie is for HTTPS only", true, cookie.Secure)
		at.With("Authorization", "Bearer "+token).Post(kit.AuthAPI+"/logout", "").Want(200)
		return at.With("Cookie", "session="+cookie.Value)
	}
	laptop, desktop := browse(one), browse(two)
	mobile := two.With("User-Agent", "okhttp/4.12").Post(kit.MobileAPI+"/user/login", kit.Object("email", email, "password", kit.Password)).Want(200)
	phone := two.With("Authorization", "Bearer "+mobile.Text("authorization.jwt"))
	phone.Get(kit.MobileAPI+"/user/me").Want(200).Has("user.id", api.JSON(id))
	sessions := laptop.Get("/api/user/sessions").Want(200).Has("sessions.2.current", "true")
	kit.Same(t, "the kinds", []string{"mobile", "cookie", "cookie", "bearer"}, sessions.Column("sessions", "kind"))
	kit.Same(t, "the devices", []string{"android", "web", "web", "other"}, sessions.Column("sessions", "deviceType"))
	kit.Same(t, "the ways", []string{"password", "password", "password", "email_link"}, sessions.Column("sessions", "authType"))

	// She changes her language on one, and the others show it.
	stream := desktop.Listen("/api/user/stream")
	stream.Next("preferences").Is(kit.DefaultPreferences)
	stream.Next("onboarding")
	laptop.Post("/api/user/preferences", `{"language":"fr"}`).Want(200)
	desktop.Get("/api/profile").Want(200).Has("preferences.language", `"fr"`)
	phone.Get("/api/user/preferences").Want(200).Has("preferences.language", `"fr"`)
	stream.Next("preferences").Has("language", `"fr"`)

	// She resets her password, and is signed out everywhere.
	two.Post(kit.AuthAPI+"/password-reset", kit.Object("email", email)).Want(200)
	one.Post(kit.AuthAPI+"/password-reset/confirm", kit.Object("token", mailed("/link/reset-password"), "new_password", "a new password")).Want(200)
	for _, device := range []api.Client{desktop, phone, laptop, two.With("Authorization", "Bearer "+signedUp.Text("access_token"))} {
		device.Get("/api/me/status").Want(401)
	}
	two.Post(kit.MobileAPI+"/user/"+id+"/authorise", kit.Object("session_token", mobile.Text("authorization.session_token"))).Want(400)
	stream.Next("revoked")
	stream.Ends()
	two.Post(kit.AuthAPI+"/login", kit.Object("email", email, "password", kit.Password)).Want(401)
	two.Post(kit.AuthAPI+"/login", kit.Object("email", email, "password", "a new password")).Want(200).Has("profile.preferences.language", `"fr"`)

	for _, secret := range []string{kit.Password, token, mobile.Text("authorization.session_token"), mobile.Text("authorization.jwt")} {
		kit.Same(t, "places that hold a secret", nil, kit.Traces(t, site, secret))
	}
}

// The original web API comes with a testing guide, whose steps B to H these are.
func TestTheWebAPIsTestingGuide(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	idToken := tn.NewIssuer().Token(oidctest.Claims{Email: "guide@example.com", EmailVerified: true})
	bearer := tn.Bearer(idToken)

	cookie := kit.CookieOf(tn.Visitor().Post("/api/auth/session", kit.Object("idToken", idToken)).Want(200).Is(`{"success":true}`))
	kit.Same(t, "B: the cookie", fmt.Sprint("session", "/", 432000, true, http.SameSiteLaxMode, false),
		fmt.Sprint(cookie.Name, cookie.Path, cookie.MaxAge, cookie.HttpOnly, cookie.SameSite, cookie.Secure))
	browser := kit.Anonymous(t, tn.Site).On(tn.Site.Instance(1)).With("Cookie", "session="+cookie.Value)

	browser.Get("/api/profile").Want(200).Has("preferences", kit.DefaultPreferences).Has("user.email", `"guide@example.com"`)
	bearer.Get("/api/user/preferences").Want(200).Is(`{"preferences":` + kit.DefaultPreferences + `}`)

	const chosen = `{"communicationMethod":"sms","language":"fr","timezone":"Europe/Paris"}`
	shown := strings.Replace(chosen, "{", `{"notificationsEnabled":true,`, 1)
	bearer.Post("/api/user/preferences", chosen).Want(200).Is(`{"success":true,"preferences":` + shown + `}`)
	browser.Get("/api/profile").Want(200).Has("preferences", shown)

	bearer.Post("/api/user/preferences", `{"communicationMethod":"pigeon"}`).Want(400).Says("communicationMethod must be")
	bearer.Post("/api/user/preferences", `{"language":"french"}`).Want(400).Says("language must be")
	tn.Visitor().Post("/api/user/preferences", chosen).Want(401)
	browser.With("Authorization", "Bearer bad").Post("/api/user/preferences", chosen).Want(401)

	cleared := kit.CookieOf(browser.Post("/api/auth/logout", "").Want(200).Is(`{"success":true}`))
	kit.Same(t, "H: the cookie", "session= -1", fmt.Sprintf("%s=%s %d", cleared.Name, cleared.Value, cleared.MaxAge))
	browser.On(tn.Site.Instance(0)).Get("/api/profile").Want(401)
	browser.Post("/api/auth/logout", "").Want(200)
	bearer.Get("/api/me/status").Want(200).Is(`{"verified":true,"onboarded":false}`)
}
