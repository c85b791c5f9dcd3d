package authn

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/sessions"
)

var (
	errNoUserToken = domain.Errorf(domain.CodeUnauthenticated, "a token is required, as Authorization: Bearer")
	errNotAToken   = domain.Errorf(domain.CodeUnauthenticated, "the token is neither an access token nor an ID token")
)

// Options says how a surface lets users in.
type Options struct {
	// Cookie takes the session cookie where the Authorization header has no token.
	Cookie bool
	// BareToken takes an Authorization header without the word Bearer.
	BareToken bool
	// Register, unless nil, registers the holder of an ID token who has no user yet, with these details.
	Register *user.Patch
}

// User returns the check of a signed-in user.
func (a *Authenticator) User(options Options) func(*rest.Request) error {
	return func(r *rest.Request) error {
		header := authorization(r.Request)
		if header == "" && options.Cookie && HasCookie(r.Request) {
			return a.ByCookie(r)
		}
		token, isBearer := bearer(header)
		if !isBearer && options.BareToken {
			token = header
		}
		if token == "" {
			return errNoUserToken
		}
		_, err := a.ByToken(r, token, options.Register)
		return err
	}
}

// authorization returns the Authorization header, unless it has a scheme other than Bearer. Such a header, Basic
// above all, is meant for a proxy in front of us, and browsers repeat it on every request.
func authorization(r *http.Request) string {
	header := strings.TrimSpace(r.Header.Get("Authorization"))
	if scheme, _, hasScheme := strings.Cut(header, " "); hasScheme && !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return header
}

func bearer(header string) (string, bool) {
	scheme, token, _ := strings.Cut(header, " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return "", false
	}
	return strings.TrimSpace(token), true
}

// ByToken authenticates the holder of one of our access tokens or of a trusted issuer's ID token, and
// reports whether that registered them, which it does only with details to register.
func (a *Authenticator) ByToken(r *rest.Request, token string, register *user.Patch) (isNew bool, err error) {
	if !a.accessTokens.IsOurs(token) {
		return a.byIDToken(r, token, register)
	}
	claims, err := a.accessTokens.Verify(r.Context(), token)
	if err != nil {
		return false, err
	}
	me, err := a.queries.Sessions.SignInByID(r.Context(), claims.Tenant, claims.Session)
	return false, a.setUser(r, me, err)
}

// BySessionToken authenticates the holder of a mobile session's secret.
func (a *Authenticator) BySessionToken(r *rest.Request, secret string) error {
	me, err := a.queries.Sessions.SignInBySecret(r.Context(), session.KindMobile, secret)
	return a.setUser(r, me, err)
}

// Recheck returns the user's present state, or a refusal, for a request that stays open.
func (a *Authenticator) Recheck(ctx context.Context, was *sessions.SignIn) (sessions.SignIn, error) {
	me, err := a.queries.Sessions.SignInByID(ctx, was.Tenant, was.SessionID)
	return me, a.checkLive(ctx, me, err)
}

// setUser makes the user of a session that was looked up the request's caller.
func (a *Authenticator) setUser(r *rest.Request, me sessions.SignIn, lookup error) error {
	if err := a.checkLive(r.Context(), me, lookup); err != nil {
		return err
	}
	if me.Tenant == domain.OperatorsTenant {
		return session.ErrOver // An operator's session is for the console and the hosted pages.
	}
	r.Me, r.Caller, r.Tenant = &me, me.Caller(), me.Tenant
	return nil
}

func (a *Authenticator) checkLive(ctx context.Context, me sessions.SignIn, lookup error) error {
	switch {
	case lookup != nil && !errors.Is(lookup, session.ErrNotFound):
		return lookup
	case me.Revoked(), !me.Session.Live(time.Now()):
		return session.ErrOver
	}
	return a.queries.Tenants.CheckActive(ctx, me.Tenant)
}
