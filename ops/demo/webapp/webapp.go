// Package webapp is the demo's app: an ordinary OpenID Connect relying party, which knows Rollbook only by its issuer.
package webapp

import (
	"crypto/rand"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"net/url"

	"github.com/zitadel/oidc/v3/pkg/client/rp"
	httphelper "github.com/zitadel/oidc/v3/pkg/http"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"golang.org/x/oauth2"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Path is where the app lies under the server's public URL, and CallbackPath is where it takes codes.
const (
	Path         = "/demo"
	CallbackPath = Path + "/callback"
)

var (
	scopes = []string{oidc.ScopeOpenID, oidc.ScopeProfile, oidc.ScopeEmail, oidc.ScopeOfflineAccess}

	//go:embed page.html
	pageHTML     string
	pageTemplate = template.Must(template.New("page").Parse(pageHTML))
)

// Config says who the app is.
type Config struct {
	PublicURL     url.URL
	Issuer, AppID string
	// Server answers the app's own requests to the issuer.
	Server    http.Handler
	CookieKey seal.Key
}

// App handles Path and all below it.
type App struct {
	http.Handler
	config  Config
	cookies *httphelper.CookieHandler
}

// New returns an App.
func New(c Config) *App {
	options := []httphelper.CookieHandlerOpt{httphelper.WithPath(c.PublicURL.EscapedPath() + Path)}
	if c.PublicURL.Scheme == "http" {
		options = append(options, httphelper.WithUnsecure())
	}
	signing, encryption := c.CookieKey.Hash("sign"), c.CookieKey.Hash("encrypt")
	a := &App{config: c, cookies: httphelper.NewCookieHandler(signing[:], encryption[:], options...)}

	routes := http.NewServeMux()
	routes.Handle("GET "+Path, a.handle(a.showHome))
	routes.Handle("GET "+Path+"/{$}", http.RedirectHandler(a.URL(), http.StatusSeeOther))
	routes.Handle("GET "+Path+"/sign-in", a.handle(a.signIn))
	routes.Handle("GET "+CallbackPath, a.handle(a.finishSignIn))
	routes.Handle("POST "+Path+"/refresh", a.handle(a.refresh))
	routes.Handle("POST "+Path+"/sign-out", a.handle(a.signOut))
	a.Handler = http.NewCrossOriginProtection().Handler(routes)
	return a
}

// URL is the app's home page.
func (a *App) URL() string { return a.config.PublicURL.String() + Path }

// handle reads the issuer's discovery document for each request, as that costs no round trip.
func (a *App) handle(serve func(http.ResponseWriter, *http.Request, rp.RelyingParty) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c := a.config
		party, err := rp.NewRelyingPartyOIDC(r.Context(), c.Issuer, c.AppID, "", c.PublicURL.String()+CallbackPath, scopes,
			rp.WithPKCE(a.cookies), rp.WithAuthStyle(oauth2.AuthStyleInParams),
			rp.WithHTTPClient(&http.Client{Transport: inProcess{c.Server, c.PublicURL.Path, r.RemoteAddr}}),
			rp.WithUnauthorizedHandler(func(w http.ResponseWriter, _ *http.Request, problem, _ string) {
				a.render(w, http.StatusBadRequest, page{Problem: problem})
			}),
			rp.WithErrorHandler(func(w http.ResponseWriter, _ *http.Request, code, description, _ string) {
				a.render(w, http.StatusBadRequest, page{Problem: code + ": " + description})
			}),
		)
		if err == nil {
			err = serve(w, r, party)
		}
		if err != nil {
			a.render(w, http.StatusBadRequest, page{Problem: err.Error()})
		}
	}
}

// showHome asks the issuer each time, so that a block or a sign-out elsewhere shows at once.
func (a *App) showHome(w http.ResponseWriter, r *http.Request, party rp.RelyingParty) error {
	held, ok := a.load(r)
	if !ok {
		a.render(w, http.StatusOK, page{})
		return nil
	}
	var claims oidc.IDTokenClaims
	if _, err := oidc.ParseToken(held.id, &claims); err != nil { // It was verified before it was saved.
		return err
	}
	info, err := rp.Userinfo[*oidc.UserInfo](r.Context(), held.access, oidc.BearerToken, claims.Subject, party)
	if err != nil {
		a.forget(w)
		return fmt.Errorf("you are signed out, as Rollbook refused the access token: %w", err)
	}
	infoJSON, infoErr := json.MarshalIndent(info, "", "  ")
	claimsJSON, claimsErr := json.MarshalIndent(&claims, "", "  ")
	if err := errors.Join(infoErr, claimsErr); err != nil {
		return err
	}
	a.render(w, http.StatusOK, page{User: info, UserInfo: string(infoJSON), Claims: string(claimsJSON)})
	return nil
}

func (a *App) signIn(w http.ResponseWriter, r *http.Request, party rp.RelyingParty) error {
	rp.AuthURLHandler(rand.Text, party)(w, r)
	return nil
}

func (a *App) finishSignIn(w http.ResponseWriter, r *http.Request, party rp.RelyingParty) (err error) {
	rp.CodeExchangeHandler(func(w http.ResponseWriter, r *http.Request, issued *tokens, _ string, _ rp.RelyingParty) {
		err = a.saveAndGoHome(w, r, issued)
	}, party)(w, r)
	return err
}

func (a *App) refresh(w http.ResponseWriter, r *http.Request, party rp.RelyingParty) error {
	held, ok := a.load(r)
	if !ok {
		http.Redirect(w, r, a.URL(), http.StatusSeeOther)
		return nil
	}
	issued, err := rp.RefreshTokens[*oidc.IDTokenClaims](r.Context(), party, held.refresh, "", "")
	if err != nil {
		return err
	}
	return a.saveAndGoHome(w, r, issued)
}

// signOut sends the browser to the issuer, so that the sign-in there ends too.
func (a *App) signOut(w http.ResponseWriter, r *http.Request, party rp.RelyingParty) error {
	next := a.URL()
	if held, ok := a.load(r); ok {
		query := url.Values{"id_token_hint": {held.id}, "post_logout_redirect_uri": {a.URL()}}
		next = party.GetEndSessionEndpoint() + "?" + query.Encode()
	}
	a.forget(w)
	http.Redirect(w, r, next, http.StatusSeeOther)
	return nil
}

type page struct {
	Home, Issuer, Problem string
	User                  *oidc.UserInfo
	UserInfo, Claims      string
}

func (a *App) render(w http.ResponseWriter, status int, p page) {
	p.Home, p.Issuer = a.URL(), a.config.Issuer
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = pageTemplate.Execute(w, p) // It fails only if the browser has gone.
}
