// Package oidctest runs an OpenID Connect issuer on loopback. It stands in for Firebase and other issuers in tests.
package oidctest

import (
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"math/big"
	"net/http"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing"
)

// Issuer publishes its keys and signs any token that it is asked for.
type Issuer struct {
	t       testing.TB
	server  *httptest.Server
	down    atomic.Bool
	fetches atomic.Int64
	flow    codeFlow

	mu   sync.Mutex
	keys []signingKey // the last one signs
	// keysIssuer, unless empty, is published as each key's issuer.
	keysIssuer string
}

type signingKey struct {
	id  string
	key *rsa.PrivateKey
}

// RSA keys are slow to make, so those that need not be new are shared.
var (
	firstKey    = sync.OnceValue(newKey)
	strangerKey = sync.OnceValue(newKey)
)

func newKey() *rsa.PrivateKey {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		panic(err) // Only a size that is too small fails.
	}
	return key
}

// Start runs an Issuer until the test ends. All start with the same key, each under a kid of its own.
func Start(t testing.TB) *Issuer {
	i := &Issuer{t: t, keys: []signingKey{{id: rand.Text(), key: firstKey()}}}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /.well-known/openid-configuration", func(w http.ResponseWriter, _ *http.Request) {
		i.send(w, i.discovery(i.URL()))
	})
	for _, shared := range []string{"common", "organizations"} {
		routes.HandleFunc("GET /"+shared+"/v2.0/.well-known/openid-configuration", func(w http.ResponseWriter, _ *http.Request) {
			i.send(w, i.discovery(i.DirectoryURL("{tenantid}")))
		})
	}
	routes.HandleFunc("GET /keys", func(w http.ResponseWriter, _ *http.Request) {
		i.fetches.Add(1)
		i.send(w, map[string]any{"keys": i.published()})
	})
	i.flow.codes = map[string]grant{}
	routes.HandleFunc("GET /authorize", i.authorize)
	routes.HandleFunc("POST /token", i.token)
	routes.HandleFunc("GET /userinfo", i.userInfo)
	i.server = httptest.NewUnstartedServer(routes)
	i.server.Start()
	t.Cleanup(i.server.Close)
	return i
}

// URL is the issuer's name, and where discovery starts.
func (i *Issuer) URL() string { return i.server.URL }

// DirectoryURL is the issuer of a directory, as Entra ID spells it. Discovery works under "common" and "organizations".
func (i *Issuer) DirectoryURL(directory string) string {
	return i.server.URL + "/" + directory + "/v2.0"
}

// TieKeys publishes each key with the issuer that it signs for, as Entra ID does.
func (i *Issuer) TieKeys(issuer string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.keysIssuer = issuer
}

// KeysURL gives the JSON Web Key Set, which may be cached for an hour.
func (i *Issuer) KeysURL() string { return i.server.URL + "/keys" }

// KeyFetches counts the requests to KeysURL, answered or not.
func (i *Issuer) KeyFetches() int { return int(i.fetches.Load()) }

// Down has every request answered with 503.
func (i *Issuer) Down() { i.down.Store(true) }

// Up undoes Down.
func (i *Issuer) Up() { i.down.Store(false) }

// Rotate signs with a new key from now on. The earlier ones stay published.
func (i *Issuer) Rotate() {
	next := signingKey{id: rand.Text(), key: newKey()}
	i.mu.Lock()
	defer i.mu.Unlock()
	i.keys = append(i.keys, next)
}

// WithdrawOldKeys publishes only the key that signs.
func (i *Issuer) WithdrawOldKeys() {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.keys = i.keys[len(i.keys)-1:]
}

func (i *Issuer) current() signingKey {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.keys[len(i.keys)-1]
}

func (i *Issuer) published() (keys []map[string]string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	encode := base64.RawURLEncoding.EncodeToString
	for _, k := range i.keys {
		key := map[string]string{
			"kty": "RSA", "alg": "RS256", "use": "sig", "kid": k.id,
			"n": encode(k.key.N.Bytes()), "e": encode(big.NewInt(int64(k.key.E)).Bytes()),
		}
		if i.keysIssuer != "" {
			key["issuer"] = i.keysIssuer
		}
		keys = append(keys, key)
	}
	return keys
}

func (i *Issuer) send(w http.ResponseWriter, document any) {
	if i.down.Load() {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "public, max-age=3600")
	_ = json.NewEncoder(w).Encode(document) // The client may have gone.
}
