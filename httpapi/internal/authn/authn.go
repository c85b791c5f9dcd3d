// Package authn finds out who is calling, from a request's credentials.
package authn

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/masterkey"
	"github.com/rollbook/rollbook/internal/ratelimit"
	"github.com/rollbook/rollbook/internal/tokens"
	"github.com/rollbook/rollbook/readapi"
)

var (
	errNoClientToken = domain.Errorf(domain.CodeUnauthenticated, "a ClientToken header is required; get a token from /api/client/token")
	errNoAdminKey    = domain.Errorf(domain.CodeUnauthenticated, "the admin key is required, as Authorization: Bearer")
	errBadAdminKey   = domain.Errorf(domain.CodeUnauthenticated, "the admin key is not valid")
)

// Config holds what an Authenticator depends on.
type Config struct {
	Queries  *readapi.Service
	Limiter  *ratelimit.Limiter
	Master   masterkey.Key
	AdminKey string
}

// Authenticator checks credentials.
type Authenticator struct {
	queries      *readapi.Service
	limiter      *ratelimit.Limiter
	clientTokens *tokens.Signer
	adminKeyHash [sha256.Size]byte
}

// New returns an Authenticator.
func New(c Config) *Authenticator {
	return &Authenticator{
		queries: c.Queries, limiter: c.Limiter,
		clientTokens: tokens.NewSigner(c.Master, masterkey.SignClientTokens),
		adminKeyHash: sha256.Sum256([]byte(c.AdminKey)),
	}
}

// Admin admits the bearer of the admin key.
func (a *Authenticator) Admin(r *http.Request) (domain.Caller, error) {
	scheme, key, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return domain.Caller{}, errNoAdminKey
	}
	return a.admin(strings.TrimSpace(key))
}

func (a *Authenticator) admin(key string) (domain.Caller, error) {
	if hash := sha256.Sum256([]byte(key)); subtle.ConstantTimeCompare(hash[:], a.adminKeyHash[:]) != 1 {
		return domain.Caller{}, errBadAdminKey
	}
	return domain.Admin, nil
}

// Partner admits a caller to a tenant that exists. Only the first credential that is present counts.
func (a *Authenticator) Partner(r *http.Request, tenant string) (domain.Caller, error) {
	ctx := r.Context()
	var credential readapi.Credential
	var err error
	if token := r.Header.Get("Clienttoken"); token != "" {
		credential, err = a.byClientToken(ctx, tenant, token)
	} else if secret := r.Header.Get("Revokabletoken"); secret != "" {
		credential, err = a.queries.CredentialBySecret(ctx, tenant, secret)
	} else if key := r.Header.Get("Admintoken"); key != "" {
		if credential.Caller, err = a.admin(key); err == nil {
			_, err = a.queries.GetTenant(ctx, credential.Caller, tenant)
		}
	} else {
		err = errNoClientToken
	}
	if most := credential.Settings.PartnerRequestsPerMinute; err == nil && most > 0 {
		err = a.limiter.Take(ctx, ratelimit.Limit{
			Name: "partner/" + tenant, Most: most, Window: time.Minute,
			Refusal: "this client is over its partnerRequestsPerMinute",
		})
	}
	return credential.Caller, err
}

func (a *Authenticator) byClientToken(ctx context.Context, tenant, token string) (readapi.Credential, error) {
	claims, err := a.clientTokens.Verify(token)
	switch {
	case err != nil:
		return readapi.Credential{}, err
	case claims.Tenant != tenant:
		return readapi.Credential{}, domain.ErrWrongTenant
	}
	return a.queries.CredentialByKey(ctx, tenant, claims.Subject)
}

// ClientToken exchanges a client secret for a token.
func (a *Authenticator) ClientToken(ctx context.Context, tenant, secret string) (string, error) {
	credential, err := a.queries.CredentialBySecret(ctx, tenant, secret)
	if err != nil {
		return "", err
	}
	// Tokens count in whole seconds. Rounding up keeps one from lasting less than its lifetime.
	now := time.Now()
	expires := now.Add(credential.Settings.TokenLifetime() + time.Second - 1)
	return a.clientTokens.Sign(tokens.Claims{Tenant: tenant, Subject: credential.Caller.ID, Issued: now, Expires: expires})
}
