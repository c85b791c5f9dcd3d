package webapp

import (
	"errors"
	"net/http"

	"github.com/zitadel/oidc/v3/pkg/oidc"
)

// Each token has an encrypted cookie of its own, as all three would not fit in one.
const (
	idCookie      = "demo_id"
	accessCookie  = "demo_access"
	refreshCookie = "demo_refresh"
)

type tokens = oidc.Tokens[*oidc.IDTokenClaims]

type session struct{ id, access, refresh string }

func (a *App) saveAndGoHome(w http.ResponseWriter, r *http.Request, issued *tokens) error {
	err := errors.Join(
		a.cookies.SetCookie(w, idCookie, issued.IDToken),
		a.cookies.SetCookie(w, accessCookie, issued.AccessToken),
		a.cookies.SetCookie(w, refreshCookie, issued.RefreshToken),
	)
	if err == nil {
		http.Redirect(w, r, a.URL(), http.StatusSeeOther)
	}
	return err
}

func (a *App) load(r *http.Request) (_ session, ok bool) {
	id, idErr := a.cookies.CheckCookie(r, idCookie)
	access, accessErr := a.cookies.CheckCookie(r, accessCookie)
	refresh, refreshErr := a.cookies.CheckCookie(r, refreshCookie)
	return session{id, access, refresh}, errors.Join(idErr, accessErr, refreshErr) == nil
}

func (a *App) forget(w http.ResponseWriter) {
	for _, name := range []string{idCookie, accessCookie, refreshCookie} {
		a.cookies.DeleteCookie(w, name)
	}
}
