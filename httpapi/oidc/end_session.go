package oidc

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var (
	errBadLogoutRedirect = domain.Errorf(domain.CodeInvalid,
		"invalid_request: the post_logout_redirect_uri is not registered for this app")
	errHintOfOtherApp = domain.Errorf(domain.CodeInvalid, "invalid_request: the id_token_hint is another app's")
)

// logoutRequest is a request to sign out that has been checked. It is sealed while the user is asked.
type logoutRequest struct {
	// Location is empty where the user stays on our page.
	Location  string   `json:"location,omitzero"`
	Languages []string `json:"languages,omitempty"`
}

// endSession ends the session that an ID token names, even with no cookie, as some apps call from their server.
// Any site can send a browser here, so it asks before it ends any other.
func (a API) endSession(v *hosted.Visit) (rest.Reply, error) {
	form, err := readParams(v)
	if err != nil {
		return rest.Reply{}, err
	}
	hint, err := a.verifyHint(v.Context(), v.Tenant, form.Get("id_token_hint"))
	if err != nil && !errors.Is(err, errNotOurs) {
		return rest.Reply{}, err
	}
	q := logoutRequest{Languages: v.Flow.Languages}
	if q.Location, err = a.logoutLocation(v, form, hint); err != nil {
		return rest.Reply{}, err
	}
	switch {
	case hint == nil:
	case v.Me != nil && v.Me.SessionID == hint.SessionID:
		return v.SignOut(q.done(v))
	default:
		if err := a.endHinted(v, hint); err != nil {
			return rest.Reply{}, err
		}
	}
	switch {
	case v.Me != nil:
		sealed := hosted.Seal(v.Site, endSessionPath, v.Tenant, q)
		return v.Show(signOutPage(nameOf(v.Me), v.Path(signOutPath+"?"+requestParam+"="+sealed)))
	case v.Method == http.MethodPost: // A browser leaves the cookie out of a POST from another site.
		return rest.Redirect(v.Path(endSessionPath + "?" + form.Encode())), nil
	}
	return q.done(v), nil
}

// logoutLocation is empty if the request does not say whose address it gives, as then nothing vouches for that.
func (a API) logoutLocation(v *hosted.Visit, form url.Values, hint *oidc.IDTokenClaims) (string, error) {
	appID, uri := form.Get("client_id"), form.Get("post_logout_redirect_uri")
	if hint != nil {
		if appID = cmp.Or(appID, hint.AuthorizedParty); appID != hint.AuthorizedParty {
			return "", errHintOfOtherApp
		}
	}
	if appID == "" || uri == "" {
		return "", nil
	}
	asker, err := a.Queries.Apps.Find(v.Context(), v.Tenant, appID)
	switch {
	case errors.Is(err, app.ErrNotFound):
		return "", errUnknownApp
	case err != nil:
		return "", err
	case !asker.AllowsPostLogoutRedirect(uri):
		return "", errBadLogoutRedirect
	}
	response := struct {
		State string `schema:"state,omitempty"`
	}{form.Get("state")}
	return op.AuthResponseURL(uri, oidc.ResponseTypeCode, oidc.ResponseModeQuery, response, encoder)
}

func (a API) endHinted(v *hosted.Visit, hint *oidc.IDTokenClaims) error {
	held, err := a.Queries.Sessions.SignInByID(v.Context(), v.Tenant, hint.SessionID)
	switch {
	case errors.Is(err, session.ErrNotFound), err == nil && held.Session.Ended:
		return nil
	case err != nil:
		return err
	}
	return v.EndSession(held)
}

func (a API) confirmSignOut(v *hosted.Visit) (rest.Reply, error) {
	q, ok := hosted.Open[logoutRequest](v.Site, endSessionPath, v.Tenant, v.URL.Query().Get(requestParam))
	if !ok {
		return rest.Reply{}, page.ErrLapsed
	}
	v.Flow.Languages = q.Languages
	return v.SignOut(q.done(v))
}

func (q logoutRequest) done(v *hosted.Visit) rest.Reply {
	if q.Location != "" {
		return rest.Redirect(q.Location)
	}
	return v.Audience().Reply(signedOutPage(v.Path(hosted.SignInPath)))
}

func signOutPage(userName, action string) page.Page {
	return page.Page{
		Title: "page.end-session.title", Text: []locale.Key{"page.consent.user", "page.end-session.text"},
		Values: locale.Values{"user": userName},
		Form:   &page.Form{Action: action, Button: "page.end-session.button"},
	}
}

func signedOutPage(signIn string) page.Page {
	return page.Page{
		Title: "page.session-ended.title",
		Links: []page.Link{{Href: signIn, Label: "page.session-ended.link"}},
	}
}
