package oidctest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"html/template"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"
)

// What the issuer knows its client by. The client id is Audience.
const (
	ClientSecret = "the client's secret+/="
	AppleTeamID  = "TEAM567890"
	AppleKeyID   = "KEY4567890"
)

// SignIn is what happens when a browser comes to the issuer, which shows no form.
type SignIn struct {
	Claims Claims
	// Error, unless empty, is sent in the place of a code.
	Error string
	// Callback adds fields to the callback, such as Apple's "user".
	Callback url.Values
	// UserInfo adds to or replaces the sub that the userinfo endpoint answers with.
	UserInfo map[string]any
}

// codeFlow is the state of the authorization, token and userinfo endpoints.
type codeFlow struct {
	mu        sync.Mutex
	next      SignIn
	requests  []url.Values
	exchanges int
	codes     map[string]grant
	appleKey  *ecdsa.PrivateKey
}

type grant struct {
	SignIn
	request url.Values
	spent   bool
}

// WillSignIn sets the outcome of the authorization requests from now on.
func (i *Issuer) WillSignIn(s SignIn) {
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	i.flow.next = s
}

// Requests returns the parameters of each authorization request so far, and the number of calls to the token endpoint.
func (i *Issuer) Requests() (authorizations []url.Values, exchanges int) {
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	return i.flow.requests, i.flow.exchanges
}

// ActAsApple has the issuer insist on form_post, and on a client secret in the body that is signed with a key.
// It returns that key as a .p8 file.
func (i *Issuer) ActAsApple() string {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		i.t.Fatal(err)
	}
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		i.t.Fatal(err)
	}
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	i.flow.appleKey = key
	return string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}

func (i *Issuer) discovery(name string) map[string]any {
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	document := map[string]any{
		"issuer": name, "jwks_uri": i.KeysURL(),
		"authorization_endpoint": i.URL() + "/authorize", "token_endpoint": i.URL() + "/token",
	}
	if i.flow.appleKey != nil {
		document["token_endpoint_auth_methods_supported"] = []string{"client_secret_post"}
	} else {
		document["userinfo_endpoint"] = i.URL() + "/userinfo"
	}
	return document
}

var formPost = template.Must(template.New("").Parse(`<!doctype html><form method="post" action="{{.To}}">
{{range $name, $values := .Fields}}<input type="hidden" name="{{$name}}" value="{{index $values 0}}">{{end}}
<button>Continue</button></form>`))

func (i *Issuer) authorize(w http.ResponseWriter, r *http.Request) {
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	q, next := r.URL.Query(), i.flow.next
	i.flow.requests = append(i.flow.requests, q)
	byPost := q.Get("response_mode") == "form_post"
	if q.Get("client_id") != Audience || q.Get("response_type") != "code" ||
		i.flow.appleKey != nil && (!byPost || strings.Contains(q.Get("scope"), "profile")) {
		http.Error(w, "invalid_request", http.StatusBadRequest)
		return
	}
	answer := url.Values{"state": {q.Get("state")}}
	if next.Error != "" {
		answer.Set("error", next.Error)
	} else {
		answer.Set("code", rand.Text())
		i.flow.codes[answer.Get("code")] = grant{SignIn: next, request: q}
	}
	maps.Copy(answer, next.Callback)
	if byPost {
		_ = formPost.Execute(w, map[string]any{"To": q.Get("redirect_uri"), "Fields": answer}) // The client may have gone.
		return
	}
	http.Redirect(w, r, q.Get("redirect_uri")+"?"+answer.Encode(), http.StatusFound)
}

// token gives the code back as the access token.
func (i *Issuer) token(w http.ResponseWriter, r *http.Request) {
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	i.flow.exchanges++
	code := r.PostFormValue("code")
	g, found := i.flow.codes[code]
	if !i.knowsClient(r) || !found || g.spent || r.PostFormValue("redirect_uri") != g.request.Get("redirect_uri") ||
		oauth2.S256ChallengeFromVerifier(r.PostFormValue("code_verifier")) != g.request.Get("code_challenge") {
		http.Error(w, `{"error": "invalid_grant"}`, http.StatusBadRequest)
		return
	}
	g.spent = true
	i.flow.codes[code] = g
	claims := g.Claims
	claims.Extra = map[string]any{"nonce": g.request.Get("nonce")}
	maps.Copy(claims.Extra, g.Claims.Extra)
	i.send(w, map[string]string{"access_token": code, "token_type": "Bearer", "id_token": i.Token(claims)})
}

func (i *Issuer) knowsClient(r *http.Request) bool {
	if i.flow.appleKey == nil {
		id, secret, _ := r.BasicAuth()
		return id == Audience && secret == url.QueryEscape(ClientSecret)
	}
	token, err := jwt.Parse(r.PostFormValue("client_secret"),
		func(*jwt.Token) (any, error) { return &i.flow.appleKey.PublicKey, nil },
		jwt.WithValidMethods([]string{"ES256"}), jwt.WithIssuer(AppleTeamID), jwt.WithSubject(Audience),
		jwt.WithAudience(i.URL()), jwt.WithExpirationRequired(), jwt.WithIssuedAt())
	return err == nil && token.Header["kid"] == AppleKeyID && r.PostFormValue("client_id") == Audience
}

func (i *Issuer) userInfo(w http.ResponseWriter, r *http.Request) {
	i.flow.mu.Lock()
	defer i.flow.mu.Unlock()
	g := i.flow.codes[strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")]
	if !g.spent {
		w.WriteHeader(http.StatusUnauthorized)
		return
	}
	info := map[string]any{"sub": i.payload(g.Claims)["sub"]}
	maps.Copy(info, g.UserInfo)
	i.send(w, info)
}
