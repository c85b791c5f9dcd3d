// Package authn finds out who is calling, and in which tenant, from a request's credentials.
// Its admissions set those on the request.
package authn

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/accesstoken"
	"github.com/rollbook/rollbook/internal/masterkey"
	"github.com/rollbook/rollbook/internal/oidc"
	"github.com/rollbook/rollbook/internal/ratelimit"
	"github.com/rollbook/rollbook/internal/seal"
	"github.com/rollbook/rollbook/internal/tokens"
	"github.com/rollbook/rollbook/readapi"
)

var (
	errNoAdminKey  = domain.Errorf(domain.CodeUnauthenticated, "the admin key is required, as Authorization: Bearer")
	errBadAdminKey = domain.Errorf(domain.CodeUnauthenticated, "the admin key is not valid")
)

// Config holds what an Authenticator depends on.
type Config struct {
	Commands     *commands.Service
	Queries      *readapi.Service
	Limiter      *ratelimit.Limiter
	AccessTokens *accesstoken.Keys
	Master       masterkey.Key
	AdminKey     string
	PublicURL    url.URL
}

// Authenticator checks credentials.
type Authenticator struct {
	commands     *commands.Service
	queries      *readapi.Service
	limiter      *ratelimit.Limiter
	accessTokens *accesstoken.Keys
	clientTokens *tokens.Signer
	idTokens     *oidc.Verifier
	consoleKey   seal.Key
	adminKeyHash [sha256.Size]byte
	crossOrigin  *http.CrossOriginProtection
	publicOrigin string
}

// New returns an Authenticator.
func New(c Config) *Authenticator {
	return &Authenticator{
		commands: c.Commands, queries: c.Queries, limiter: c.Limiter, accessTokens: c.AccessTokens,
		clientTokens: tokens.NewSigner(c.Master, masterkey.SignClientTokens),
		idTokens:     oidc.NewVerifier(),
		consoleKey:   c.Master.Derive(masterkey.SealConsoleCookies),
		adminKeyHash: sha256.Sum256([]byte(c.AdminKey)),
		crossOrigin:  http.NewCrossOriginProtection(),
		publicOrigin: originOf(c.PublicURL),
	}
}

// originOf returns the Origin header that browsers send from a page.
func originOf(page url.URL) string {
	written := page.Scheme + "://" + page.Host
	if origin, err := tenant.ParseOrigin(written); err == nil {
		return origin
	}
	return written
}

// Admin admits the bearer of the admin key.
func (a *Authenticator) Admin(r *http.Request) (domain.Caller, error) {
	key, ok := bearer(r.Header.Get("Authorization"))
	if !ok {
		return domain.Caller{}, errNoAdminKey
	}
	return a.admin(key)
}

func (a *Authenticator) admin(key string) (domain.Caller, error) {
	if hash := sha256.Sum256([]byte(key)); subtle.ConstantTimeCompare(hash[:], a.adminKeyHash[:]) != 1 {
		return domain.Caller{}, errBadAdminKey
	}
	return domain.Admin, nil
}
