package authn

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/tenantmodel"
)

const cookieName = "session"

var errCrossSite = domain.Errorf(domain.CodeForbidden,
	"this request comes from another site, which is not among the client's corsOrigins")

// HasCookie reports whether a request carries a session cookie, good or not.
func HasCookie(r *http.Request) bool {
	cookie, err := r.Cookie(cookieName)
	return err == nil && cookie.Value != ""
}

// ByCookie authenticates the holder of a session cookie.
func (a *Authenticator) ByCookie(r *rest.Request) error {
	cookie, err := r.Cookie(cookieName)
	if err != nil {
		return errNoUserToken
	}
	me, err := a.queries.Sessions.SignInBySecret(r.Context(), session.KindCookie, cookie.Value)
	if err := a.setUser(r, me, err); err != nil {
		return err
	}
	return a.CheckSite(r)
}

// CheckSite refuses what a browser sends from a site that the request's tenant does not list.
// That covers a script's reads too, since CORS alone may have let another tenant's site through.
func (a *Authenticator) CheckSite(r *rest.Request) error {
	origin, probe := r.Header.Get("Origin"), *r.Request
	if origin != "" {
		probe.Method = http.MethodPost
	}
	if origin == a.publicOrigin || a.crossOrigin.Check(&probe) == nil {
		return nil
	}
	settings, err := a.queries.Tenants.Settings(r.Context(), r.Tenant)
	if err == nil && !settings.Site.AllowsOrigin(origin) {
		return errCrossSite
	}
	return err
}

// PublicOrigin returns the Origin header that browsers send from our own pages.
func (a *Authenticator) PublicOrigin() string { return a.publicOrigin }

// IsFromOwnPage is false for a form that another site has sent, and for a read by another site's script.
func (a *Authenticator) IsFromOwnPage(r *http.Request) bool {
	origin, probe := r.Header.Get("Origin"), *r
	if origin != "" && r.Header.Get("Sec-Fetch-Mode") != "navigate" {
		probe.Method = http.MethodPost
	}
	return origin == a.publicOrigin || a.crossOrigin.Check(&probe) == nil
}

// AllowsOrigin reports whether CORS lets a site call. A preflight carries neither a credential nor
// X-Client-Id, so where a request names no tenant, it is enough that some tenant lists the site.
func (a *Authenticator) AllowsOrigin(r *http.Request, origin string) bool {
	named, err := a.NamedTenant(r)
	if err != nil {
		return false
	}
	if named == "" {
		ids, _ := a.tenantsByKeys(r.Context(), tenant.OriginSpellings(origin), tenantmodel.Origin)
		return len(ids) > 0
	}
	t, _ := a.queries.Tenants.Find(r.Context(), named) // A suspended tenant's pages may read why they are refused.
	return t.Settings.Site.AllowsOrigin(origin)
}

// SessionCookie returns the Set-Cookie header of a session. An empty secret clears it.
func (a *Authenticator) SessionCookie(r *rest.Request, secret string, lifetime time.Duration) string {
	return a.Cookie(r, "/", cookieName, secret, lifetime)
}

// Cookie returns the Set-Cookie header of a cookie that no script can read. An empty value clears it.
// It is Secure where browsers reach us by HTTPS.
func (a *Authenticator) Cookie(r *rest.Request, path, name, value string, lifetime time.Duration) string {
	cookie := http.Cookie{
		Name: name, Value: value, Path: path, MaxAge: int(lifetime.Round(time.Second) / time.Second),
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: r.HTTPS,
	}
	if value == "" {
		cookie.MaxAge = -1
	}
	return cookie.String()
}
