// Package authn finds out who is calling, and in which tenant, from a request's credentials.
// Its checks set those on the request.
package authn

import (
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/store/adminkey"
	"github.com/rollbook/rollbook/internal/store/consolesessions"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/internal/token/oidc"
	"github.com/rollbook/rollbook/internal/token/tokens"
	"github.com/rollbook/rollbook/readapi"
)

// Config holds what an Authenticator depends on.
type Config struct {
	Commands        *commands.Services
	Queries         *readapi.Queries
	Limiter         *ratelimit.Limiter
	AccessTokens    *accesstoken.Keys
	Master          masterkey.Key
	AdminKeys       *adminkey.Store
	MetricsTokens   *adminkey.Store
	ConsoleSessions *consolesessions.Store
	PublicURL       url.URL
}

// Authenticator checks credentials.
type Authenticator struct {
	commands        *commands.Services
	queries         *readapi.Queries
	limiter         *ratelimit.Limiter
	accessTokens    *accesstoken.Keys
	clientTokens    *tokens.Signer
	idTokens        *oidc.Verifier
	consoleKey      seal.Key
	adminKeys       *adminkey.Store
	metricsTokens   *adminkey.Store
	consoleSessions *consolesessions.Store
	crossOrigin     *http.CrossOriginProtection
	publicOrigin    string
}

// New returns an Authenticator.
func New(c Config) *Authenticator {
	return &Authenticator{
		commands: c.Commands, queries: c.Queries, limiter: c.Limiter, accessTokens: c.AccessTokens,
		clientTokens:    tokens.NewSigner(c.Master, masterkey.SignClientTokens),
		idTokens:        oidc.NewVerifier(),
		consoleKey:      c.Master.Derive(masterkey.SealConsoleCookies),
		adminKeys:       c.AdminKeys,
		metricsTokens:   c.MetricsTokens,
		consoleSessions: c.ConsoleSessions,
		crossOrigin:     http.NewCrossOriginProtection(),
		publicOrigin:    originOf(c.PublicURL),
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
