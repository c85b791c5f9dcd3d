package authn

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
	"github.com/rollbook/rollbook/internal/token/tokens"
	"github.com/rollbook/rollbook/readapi/tenants"
)

var errNoClientToken = domain.Errorf(domain.CodeUnauthenticated,
	"a ClientToken header is required; get a token from /api/client/token")

// HasPartnerCredential reports whether a request carries one of the headers that partners authenticate by.
func HasPartnerCredential(r *http.Request) bool {
	return r.Header.Get("Clienttoken") != "" || r.Header.Get("Revokabletoken") != "" || r.Header.Get("Admintoken") != ""
}

// Partner authenticates a partner, or else a user, to the tenant in the path. Only the first credential that is
// present counts.
func (a *Authenticator) Partner(r *rest.Request) error {
	inPath := r.Var("clientId")
	if !HasPartnerCredential(r.Request) && (authorization(r.Request) != "" || HasCookie(r.Request)) {
		err := a.User(Options{Cookie: true})(r)
		if err == nil && r.Tenant != inPath {
			return domain.ErrWrongTenant
		}
		return err
	}
	r.Tenant = inPath
	return a.partner(r)
}

// PartnerOrUser is the check of a route that has no tenant in its path.
func (a *Authenticator) PartnerOrUser(options Options) func(*rest.Request) error {
	asUser := a.User(options)
	return func(r *rest.Request) error {
		if !HasPartnerCredential(r.Request) {
			return asUser(r)
		}
		if token := r.Header.Get("Clienttoken"); token != "" {
			claims, err := a.clientTokens.Verify(token)
			if r.Tenant = claims.Tenant; err != nil {
				return err
			}
			return a.partner(r)
		}
		named, err := a.NamedTenant(r.Request)
		if r.Tenant = cmp.Or(named, tenant.DefaultID); err != nil {
			return err
		}
		return a.partner(r)
	}
}

// partner authenticates a partner to the request's tenant, which must exist.
func (a *Authenticator) partner(r *rest.Request) (err error) {
	ctx := r.Context()
	var credential tenants.Credential
	if token := r.Header.Get("Clienttoken"); token != "" {
		credential, err = a.byClientToken(ctx, r.Tenant, token)
	} else if secret := r.Header.Get("Revokabletoken"); secret != "" {
		credential, err = a.queries.Tenants.CredentialBySecret(ctx, r.Tenant, secret)
	} else if key := r.Header.Get("Admintoken"); key != "" {
		if credential.Caller, err = a.admin(ctx, key); err == nil {
			_, err = a.queries.Tenants.Find(ctx, r.Tenant)
		}
	} else {
		err = errNoClientToken
	}
	if err != nil {
		return err
	}
	return a.setPartner(r, credential)
}

// setPartner counts the request against its tenant's limit.
func (a *Authenticator) setPartner(r *rest.Request, credential tenants.Credential) error {
	r.Caller = credential.Caller
	return a.CountPartnerRequest(r.Context(), r.Tenant, credential.Settings)
}

// CountPartnerRequest refuses a request of a tenant's own servers that is over its limit.
func (a *Authenticator) CountPartnerRequest(ctx context.Context, tenantID string, settings tenant.Settings) error {
	return a.limiter.Take(ctx, ratelimit.Limit{
		Name: "partner/" + tenantID, Most: settings.PartnerRequestsPerMinute, Window: time.Minute,
		Refusal: "this client is over its partnerRequestsPerMinute",
	})
}

func (a *Authenticator) byClientToken(ctx context.Context, tenantID, token string) (tenants.Credential, error) {
	claims, err := a.clientTokens.Verify(token)
	switch {
	case err != nil:
		return tenants.Credential{}, err
	case claims.Tenant != tenantID:
		return tenants.Credential{}, domain.ErrWrongTenant
	}
	return a.queries.Tenants.CredentialByKey(ctx, tenantID, claims.Subject)
}

// ClientToken exchanges a client secret for a token.
func (a *Authenticator) ClientToken(ctx context.Context, tenantID, secret string) (string, error) {
	credential, err := a.queries.Tenants.CredentialBySecret(ctx, tenantID, secret)
	if err != nil {
		return "", err
	}
	if err := a.queries.Tenants.CheckActive(ctx, tenantID); err != nil {
		return "", err
	}
	// Tokens count in whole seconds. Rounding up keeps one from lasting less than its lifetime.
	now := time.Now()
	expires := now.Add(credential.Settings.TokenLifetime() + time.Second - 1)
	return a.clientTokens.Sign(tokens.Claims{
		Tenant:  tenantID,
		Subject: credential.Caller.ID,
		Issued:  now,
		Expires: expires,
	})
}
