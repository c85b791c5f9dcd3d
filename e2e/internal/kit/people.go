package kit

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"sync"

	"golang.org/x/crypto/argon2"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// The prefixes of two APIs.
const (
	AuthAPI   = "/api/v1/auth"
	MobileAPI = "/users/1_1"
	// Password is that of every NewPerson.
	Password = "Correct-horse-1"
)

// PasswordHash has the server's own parameters, so a login with it costs one argon2 run and no rehash.
var PasswordHash = sync.OnceValue(func() string {
	salt, encode := []byte("sixteen byte sal"), base64.RawStdEncoding.EncodeToString
	return "$argon2id$v=19$m=19456,t=2,p=1$" + encode(salt) + "$" + encode(argon2.IDKey([]byte(Password), salt, 2, 19456, 1, 32))
})

// Object writes a JSON object of texts, from names and values in turn.
func Object(pairs ...string) string {
	members := map[string]string{}
	for pair := range slices.Chunk(pairs, 2) {
		members[pair[0]] = pair[1]
	}
	return api.JSON(members)
}

// Configure patches the tenant's settings. Another instance that has read the old ones may keep them for SettingsDelay.
func (tn Tenant) Configure(settings string) Tenant {
	tn.T.Helper()
	tn.Admin().Patch("", settings).Want(200)
	return tn
}

// AllowSignUp lets people sign themselves up.
func (tn Tenant) AllowSignUp() Tenant { tn.T.Helper(); return tn.Configure(`{"selfSignUp":true}`) }

// Visitor returns a client, at the root, that names the tenant and has no credential.
func (tn Tenant) Visitor() api.Client { return Anonymous(tn.T, tn.Site).With("X-Client-Id", tn.ID) }

// Bearer returns a client that sends an access token or an ID token.
func (tn Tenant) Bearer(token string) api.Client {
	return tn.Visitor().With("Authorization", "Bearer "+token)
}

// Login signs in by password.
func (tn Tenant) Login(email, password string) *api.Reply {
	tn.T.Helper()
	return tn.Visitor().Post(AuthAPI+"/login", Object("email", email, "password", password))
}

// Person is a signed-in user. Their requests go to the root of the first instance, with their access token.
type Person struct {
	api.Client
	Tn               Tenant
	ID, Email, Token string
}

// NewPerson has the partner create a user, and signs them in by their customToken, which costs no hashing.
func (tn Tenant) NewPerson() Person {
	tn.T.Helper()
	created := tn.Post("/users", Object("email", NewEmail(), "passwordHash", PasswordHash(), "firstName", "Ada", "lastName", "Quill")).Want(200)
	return tn.SignedIn(tn.Visitor().Post(AuthAPI+"/custom-token", Object("token", created.Text("customToken"))).Want(200))
}

// SignedIn reads the reply to any sign-in of the auth surface.
func (tn Tenant) SignedIn(reply *api.Reply) Person {
	tn.T.Helper()
	email, _ := reply.At("credentials.email").(string)
	token := reply.Text("access_token")
	return Person{Client: tn.Bearer(token), Tn: tn, ID: reply.Text("user_id"), Email: email, Token: token}
}

// Path is where the partner finds the person.
func (p Person) Path() string { return "/users/" + p.ID }

// OnInstance returns the person's client for the nth instance.
func (p Person) OnInstance(n int) api.Client { return p.On(p.Tn.Site.Instance(n)) }

// Cookie trades a token for a new cookie session, and returns the cookie's value.
func (tn Tenant) Cookie(token string) string {
	tn.T.Helper()
	return CookieOf(tn.Visitor().Post("/api/auth/session", Object("idToken", token)).Want(200)).Value
}

// CookieOf returns the cookie that a reply sets, or the zero value.
func CookieOf(reply *api.Reply) http.Cookie {
	if cookie, err := http.ParseSetCookie(reply.Header.Get("Set-Cookie")); err == nil {
		return *cookie
	}
	return http.Cookie{}
}

// Browser returns a client that has only the cookie of a new session.
func (p Person) Browser() api.Client {
	p.Tn.T.Helper()
	return Anonymous(p.Tn.T, p.Tn.Site).With("Cookie", "session="+p.Tn.Cookie(p.Token))
}

// Phone is a mobile session. Its requests go under /users/1_1, with the bare JWT.
type Phone struct {
	api.Client
	JWT, SessionToken string
}

// Phone signs in by password, which costs an argon2 run. The mobile routes also take the person's own token.
func (p Person) Phone() Phone {
	p.Tn.T.Helper()
	mobile := p.Tn.Visitor().Under(MobileAPI)
	reply := mobile.Post("/user/login", Object("email", p.Email, "password", Password)).Want(200)
	jwt := reply.Text("authorization.jwt")
	return Phone{Client: mobile.With("Authorization", jwt), JWT: jwt, SessionToken: reply.Text("authorization.session_token")}
}

// LastMail returns the text of the newest message to an address in the built-in mailbox.
func (tn Tenant) LastMail(to string) string {
	tn.T.Helper()
	return tn.BuiltInMail(0, "to="+url.QueryEscape(to)).Want(200).Text("messages.0.text")
}

var linkPattern = regexp.MustCompile(`\S+://\S*[?&]token=([\w.-]+)\S*`)

// LinkIn returns the link in a mail's text, and its token. Both are empty if there is none.
func LinkIn(text string) (link, token string) {
	if found := linkPattern.FindStringSubmatch(text); found != nil {
		return found[0], found[1]
	}
	return "", ""
}

// mailedToken asks a route for a link to an address, and returns its token.
func (tn Tenant) mailedToken(route, email string) string {
	tn.T.Helper()
	tn.Visitor().Post(route, Object("email", email)).Want(200)
	_, token := LinkIn(tn.LastMail(email))
	return token
}

// SignUpToken requests a sign-up link, and returns its token.
func (tn Tenant) SignUpToken(email string) string {
	return tn.mailedToken(AuthAPI+"/request-verification", email)
}

// ResetToken requests a password reset link, and returns its token.
func (tn Tenant) ResetToken(email string) string {
	return tn.mailedToken(AuthAPI+"/password-reset", email)
}

// VerifyToken requests an email verification link, and returns its token.
func (tn Tenant) VerifyToken(email string) string {
	return tn.mailedToken("/api/resend-verification", email)
}

// NewIssuer starts an issuer of ID tokens on loopback, as the only one that the tenant trusts, for every domain.
func (tn Tenant) NewIssuer() *oidctest.Issuer {
	tn.T.Helper()
	issuer := oidctest.Start(tn.T)
	tn.Configure(fmt.Sprintf(`{"issuers":[{"issuer":%q,"audience":%q,"domains":["*"]}]}`, issuer.URL(), oidctest.Audience))
	return issuer
}

// What tests of uploads send.
const (
	Boundary      = "rollbook-test-boundary"
	MultipartType = "multipart/form-data; boundary=" + Boundary
	PDF           = "%PDF-1.7\nA licence.\n"
)

// Form writes a multipart body, from each file's field, name and content in turn.
func Form(triples ...string) string {
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	_ = parts.SetBoundary(Boundary) // Nothing can fail on the way to a buffer.
	for file := range slices.Chunk(triples, 3) {
		part, _ := parts.CreateFormFile(file[0], file[1])
		_, _ = part.Write([]byte(file[2]))
	}
	_ = parts.Close()
	return body.String()
}

// Upload sends a Form of documents to the profile.
func Upload(as api.Client, triples ...string) *api.Reply {
	return as.With("Content-Type", MultipartType).Post("/api/profile/upload-doc", Form(triples...))
}
