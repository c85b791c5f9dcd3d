package e2e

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

const (
	authAPI   = "/api/v1/auth"
	mobileAPI = "/users/1_1"
	// password is that of every newPerson.
	password = "Correct-horse-1"
)

// passwordHash has the server's own parameters, so a login with it costs one argon2 run and no rehash.
var passwordHash = sync.OnceValue(func() string {
	salt, encode := []byte("sixteen byte sal"), base64.RawStdEncoding.EncodeToString
	return "$argon2id$v=19$m=19456,t=2,p=1$" + encode(salt) + "$" + encode(argon2.IDKey([]byte(password), salt, 2, 19456, 1, 32))
})

// object writes a JSON object of texts, from names and values in turn.
func object(pairs ...string) string {
	members := map[string]string{}
	for pair := range slices.Chunk(pairs, 2) {
		members[pair[0]] = pair[1]
	}
	return api.JSON(members)
}

// configure patches the tenant's settings. Another instance that has read the old ones may keep them for settingsDelay.
func (tn tenant) configure(settings string) tenant {
	tn.t.Helper()
	tn.admin().Patch("", settings).Want(200)
	return tn
}

// open lets people sign themselves up.
func (tn tenant) open() tenant { tn.t.Helper(); return tn.configure(`{"selfSignUp":true}`) }

// visitor returns a client, at the root, that names the tenant and has no credential.
func (tn tenant) visitor() api.Client { return anonymous(tn.t, tn.site).With("X-Client-Id", tn.id) }

func (tn tenant) bearer(token string) api.Client {
	return tn.visitor().With("Authorization", "Bearer "+token)
}

func (tn tenant) login(email, password string) *api.Reply {
	tn.t.Helper()
	return tn.visitor().Post(authAPI+"/login", object("email", email, "password", password))
}

// person is a signed-in user. Their requests go to the root of the first instance, with their access token.
type person struct {
	api.Client
	tn               tenant
	id, email, token string
}

// newPerson has the partner create a user, and signs them in by their customToken, which costs no hashing.
func (tn tenant) newPerson() person {
	tn.t.Helper()
	created := tn.Post("/users", object("email", newEmail(), "passwordHash", passwordHash(), "firstName", "Ada", "lastName", "Quill")).Want(200)
	return tn.signedIn(tn.visitor().Post(authAPI+"/custom-token", object("token", created.Text("customToken"))).Want(200))
}

// signedIn reads the reply to any sign-in of the auth surface.
func (tn tenant) signedIn(reply *api.Reply) person {
	tn.t.Helper()
	email, _ := reply.At("credentials.email").(string)
	token := reply.Text("access_token")
	return person{Client: tn.bearer(token), tn: tn, id: reply.Text("user_id"), email: email, token: token}
}

// path is where the partner finds the person.
func (p person) path() string { return "/users/" + p.id }

func (p person) on(n int) api.Client { return p.On(p.tn.site.Instance(n)) }

// cookie trades a token for a new cookie session, and returns the cookie's value.
func (tn tenant) cookie(token string) string {
	tn.t.Helper()
	return cookieOf(tn.visitor().Post("/api/auth/session", object("idToken", token)).Want(200)).Value
}

func cookieOf(reply *api.Reply) http.Cookie {
	if cookie, err := http.ParseSetCookie(reply.Header.Get("Set-Cookie")); err == nil {
		return *cookie
	}
	return http.Cookie{}
}

// browser returns a client that has only the cookie of a new session.
func (p person) browser() api.Client {
	p.tn.t.Helper()
	return anonymous(p.tn.t, p.tn.site).With("Cookie", "session="+p.tn.cookie(p.token))
}

// phone is a mobile session. Its requests go under /users/1_1, with the bare JWT.
type phone struct {
	api.Client
	jwt, sessionToken string
}

// phone signs in by password, which costs an argon2 run. The mobile routes also take the person's own token.
func (p person) phone() phone {
	p.tn.t.Helper()
	mobile := p.tn.visitor().Under(mobileAPI)
	reply := mobile.Post("/user/login", object("email", p.email, "password", password)).Want(200)
	jwt := reply.Text("authorization.jwt")
	return phone{Client: mobile.With("Authorization", jwt), jwt: jwt, sessionToken: reply.Text("authorization.session_token")}
}

// lastMail returns the text of the newest message to an address in the built-in mailbox.
func (tn tenant) lastMail(to string) string {
	tn.t.Helper()
	return tn.builtInMail(0, "to="+url.QueryEscape(to)).Want(200).Text("messages.0.text")
}

var linkPattern = regexp.MustCompile(`\S+://\S*[?&]token=([\w.-]+)\S*`)

// linkIn returns the link in a mail's text, and its token. Both are empty if there is none.
func linkIn(text string) (link, token string) {
	if found := linkPattern.FindStringSubmatch(text); found != nil {
		return found[0], found[1]
	}
	return "", ""
}

// mailedToken asks a route for a link to an address, and returns its token.
func (tn tenant) mailedToken(route, email string) string {
	tn.t.Helper()
	tn.visitor().Post(route, object("email", email)).Want(200)
	_, token := linkIn(tn.lastMail(email))
	return token
}

func (tn tenant) signUpToken(email string) string {
	return tn.mailedToken(authAPI+"/request-verification", email)
}
func (tn tenant) resetToken(email string) string {
	return tn.mailedToken(authAPI+"/password-reset", email)
}
func (tn tenant) verifyToken(email string) string {
	return tn.mailedToken("/api/resend-verification", email)
}

// newIssuer starts an issuer of ID tokens on loopback, as the only one that the tenant trusts, for every domain.
func (tn tenant) newIssuer() *oidctest.Issuer {
	tn.t.Helper()
	issuer := oidctest.Start(tn.t)
	tn.configure(fmt.Sprintf(`{"issuers":[{"issuer":%q,"audience":%q,"domains":["*"]}]}`, issuer.URL(), oidctest.Audience))
	return issuer
}

const (
	boundary      = "rollbook-test-boundary"
	multipartType = "multipart/form-data; boundary=" + boundary
	pdf           = "%PDF-1.7\nA licence.\n"
)

// form writes a multipart body, from each file's field, name and content in turn.
func form(triples ...string) string {
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	_ = parts.SetBoundary(boundary) // Nothing can fail on the way to a buffer.
	for file := range slices.Chunk(triples, 3) {
		part, _ := parts.CreateFormFile(file[0], file[1])
		_, _ = part.Write([]byte(file[2]))
	}
	_ = parts.Close()
	return body.String()
}

func upload(as api.Client, triples ...string) *api.Reply {
	return as.With("Content-Type", multipartType).Post("/api/profile/upload-doc", form(triples...))
}
