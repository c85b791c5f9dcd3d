package console

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type signInForm struct {
	ClientID, Next, Problem string
}

func (f signInForm) reply(basePath string, status int, why error) rest.Reply {
	if why != nil && !errors.Is(why, authn.ErrSignedOut) {
		f.Problem = sentence(why.Error())
	}
	return rest.HTML(status, templates()["sign_in"], page[signInForm]{
		frame{head: head{Title: "Sign in"}, Root: basePath},
		f,
	})
}

func (a API) home(r *rest.Request) (rest.Reply, error) {
	err := a.Auth.Console(r)
	if domain.CodeOf(err) == domain.CodeUnauthenticated {
		return signInForm{}.reply(r.BasePath, http.StatusOK, err), nil
	}
	return rest.Redirect(tenantHref(r, cmp.Or(r.Tenant, firstTenant(r)))), err
}

func (a API) signIn(r *rest.Request) (rest.Reply, error) {
	sent, err := sentForm(r)
	if err != nil {
		return rest.Reply{}, err
	}
	// The form is shown in place of the page that was asked for, so that page is its referrer.
	form := signInForm{
		ClientID: strings.TrimSpace(sent.Get("clientId")),
		Next:     ownPage(r, cmp.Or(sent.Get("next"), r.Referer())),
	}
	tenantID := cmp.Or(form.ClientID, tenant.DefaultID)
	caller, cookie, err := a.Auth.SignInToConsole(r, tenantID, strings.TrimSpace(sent.Get("key")))
	if domain.CodeOf(err) == domain.CodeUnauthenticated {
		return form.reply(r.BasePath, http.StatusUnauthorized, err), nil
	} else if err != nil {
		return rest.Reply{}, err
	}
	to := tenantHref(r, tenantID)
	if form.Next != "" && (caller.Kind == domain.ActorAdmin || strings.HasPrefix(form.Next, to+"/")) {
		to = form.Next
	}
	return rest.Redirect(to).With("Set-Cookie", cookie), nil
}

// ownPage returns the path and query of an address that is below the console, and otherwise nothing.
func ownPage(r *rest.Request, address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	own := (&url.URL{Path: path.Clean(u.Path), RawQuery: u.Query().Encode()}).String()
	if !strings.HasPrefix(own, r.BasePath+Prefix+"/") {
		return ""
	}
	return own
}

func (a API) signOut(r *rest.Request) (rest.Reply, error) {
	cookie, err := a.Auth.SignOutOfConsole(r)
	return rest.Redirect(r.BasePath+Prefix).With("Set-Cookie", cookie), err
}
