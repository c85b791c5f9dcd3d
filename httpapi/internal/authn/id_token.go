package authn

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/token/oidc"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readmodel/tenantmodel"
)

// byIDToken costs one lookup once the token's session is there. Only its first request writes.
func (a *Authenticator) byIDToken(r *rest.Request, token string, register *user.Patch) (isNew bool, err error) {
	ctx := r.Context()
	tenantID, identity, err := a.verifyIDToken(r.Request, token)
	if err != nil {
		return false, err
	}
	settings, err := a.queries.Tenants.Settings(ctx, tenantID)
	if err != nil {
		return false, err
	}
	sessionID := a.commands.SignIn.OutsideSessionID(tenantID, identity)
	me, err := a.queries.Sessions.SignInByID(ctx, tenantID, sessionID)
	if errors.Is(err, session.ErrNotFound) || err == nil && !me.Revoked() && hasNews(identity, me, settings) {
		req := r.Command()
		req.Tenant, req.Operation = tenantID, idempotency.NewOperation()
		if isNew, err = a.commands.SignIn.WithIDToken(ctx, req, identity, register); err != nil {
			return false, err
		}
		me, err = a.queries.Sessions.SignInByID(ctx, tenantID, sessionID)
	}
	r.IDToken = &identity
	return isNew, a.setUser(r, me, err)
}

// hasNews reports whether a token outlives its session, owes a factor, is from the wrong issuer for its user,
// or is the first to bring or to prove the user's email.
func hasNews(identity oidc.Identity, me sessions.SignIn, settings tenant.Settings) bool {
	return !me.Session.Live(time.Now()) || session.FactorDue(me.Session.Proof, me.User, settings) ||
		settings.Trust.CheckSignInAt(identity.TrustedAs.URL, string(me.Email)) != nil ||
		me.Email == "" && identity.Email != "" ||
		identity.EmailVerified && !me.EmailVerified && me.Email != "" && me.Email.Same(user.Email(identity.Email))
}

func (a *Authenticator) verifyIDToken(r *http.Request, token string) (tenantID string, _ oidc.Identity, err error) {
	issuers, audiences, ok := oidc.Peek(token)
	if !ok {
		return "", oidc.Identity{}, errNotAToken
	}
	if tenantID, err = a.tenantOfIDToken(r, issuers, audiences); err != nil {
		return "", oidc.Identity{}, err
	}
	// A tenant that does not exist trusts nobody.
	settings, err := a.queries.Tenants.Settings(r.Context(), tenantID)
	if err != nil && !errors.Is(err, tenant.ErrNotFound) {
		return "", oidc.Identity{}, err
	}
	identity, err := a.idTokens.Verify(r.Context(), token, tenantmodel.Issuers(settings.Trust))
	return tenantID, trusted(settings.Trust, identity), err
}

// AuthorizationURL returns where a browser starts the code flow at an issuer.
func (a *Authenticator) AuthorizationURL(
	ctx context.Context, client oidc.Client, sent oidc.Authorization, hints oidc.Hints,
) (string, error) {
	return a.idTokens.AuthorizationURL(ctx, client, sent, hints)
}

// ExchangeCode returns the identity that ends a code flow. named is the iss of the callback.
func (a *Authenticator) ExchangeCode(
	ctx context.Context, trust tenant.Trust, client oidc.Client, sent oidc.Authorization, code, named string,
) (oidc.Identity, error) {
	identity, err := a.idTokens.Exchange(ctx, client, sent, code, named)
	return trusted(trust, identity), err
}

// trusted is applied to every identity, so an email outside its issuer's domains is unverified everywhere.
func trusted(trust tenant.Trust, identity oidc.Identity) oidc.Identity {
	identity.EmailVerified = identity.EmailVerified && tenantmodel.Vouches(trust, identity.TrustedAs, identity.Email)
	return identity
}
