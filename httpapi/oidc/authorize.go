package oidc

import (
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/appgrants"
)

const codeLifetime = time.Minute

// authResponse is what the browser takes back to the app. iss is of RFC 9207.
type authResponse struct {
	Code        string `schema:"code,omitempty"`
	Error       string `schema:"error,omitempty"`
	Description string `schema:"error_description,omitempty"`
	State       string `schema:"state,omitempty"`
	Issuer      string `schema:"iss"`
}

func (a API) authorize(v *hosted.Visit) (rest.Reply, error) {
	form, err := readParams(v)
	if err != nil {
		return rest.Reply{}, err
	}
	q := authRequest{AppID: form.Get("client_id"), State: form.Get("state"), Mode: oidc.ResponseMode(form.Get("response_mode"))}
	q.RedirectURI = form.Get("redirect_uri")
	asker, err := a.findAsker(v, q)
	if err != nil {
		return rest.Reply{}, err
	}
	err = a.check(v, &q, asker, form)
	if refusal, forApp := errors.AsType[*oidc.Error](err); forApp {
		return a.refuse(v, q, refusal)
	}
	switch {
	case err != nil:
		return rest.Reply{}, err
	case v.Me == nil && v.Method == http.MethodPost: // A browser leaves the cookie out of a POST from another site.
		return rest.Redirect(v.Path(q.continueAt(v))), nil
	}
	return a.proceed(v, q, asker)
}

// resume is where the sign-in pages lead.
func (a API) resume(v *hosted.Visit) (rest.Reply, error) {
	q, asker, err := a.openRequest(v)
	if err != nil {
		return rest.Reply{}, err
	}
	return a.proceed(v, q, asker)
}

// proceed takes a request's next step: the sign-in page, a prompt, or the code.
func (a API) proceed(v *hosted.Visit, q authRequest, asker app.App) (rest.Reply, error) {
	signedIn := hosted.Flow{After: q.After}.Accepts(v.Me) && admits(*v.Me, v.Settings)
	otherUser := signedIn && q.UserID != "" && q.UserID != v.Me.ID
	switch {
	case otherUser && (q.SignInShown || q.prompts(oidc.PromptNone)):
		return a.refuse(v, q, oidc.ErrLoginRequired().WithDescription("another user than that of id_token_hint is signed in"))
	case !signedIn && q.prompts(oidc.PromptNone):
		return a.refuse(v, q, oidc.ErrLoginRequired())
	case !signedIn || otherUser:
		return toSignIn(v, q, asker), nil
	case q.prompts(oidc.PromptConsent) && q.prompts(oidc.PromptNone):
		return a.refuse(v, q, oidc.ErrInteractionRequired().WithDescription("with no secret and no https, the user must confirm"))
	case q.prompts(oidc.PromptConsent) || q.prompts(oidc.PromptSelectAccount):
		return showPrompt(v, q, asker)
	}
	return a.issueCode(v, q)
}

// toSignIn asks for a new proof from a browser that has a session, or the page would send it straight back.
func toSignIn(v *hosted.Visit, q authRequest, asker app.App) rest.Reply {
	if v.Me != nil {
		q.After, q.Again = time.Now(), true
	}
	q.SignInShown = true
	q.Prompts = slices.DeleteFunc(q.Prompts, func(prompt string) bool { return prompt == oidc.PromptSelectAccount })
	flow := hosted.Flow{
		Tenant: v.Tenant, App: asker.ID, AppName: asker.Name,
		LoginHint: q.LoginHint, Languages: q.Languages, After: q.After, Again: q.Again, Expires: q.Expires,
	}
	flow.Continue = q.continueAt(v)
	return rest.Redirect(v.Site.SignInURL(flow))
}

func (a API) issueCode(v *hosted.Visit, q authRequest) (rest.Reply, error) {
	if err := a.throttle(v.Context(), "codes", v.Me.SessionID); err != nil {
		return rest.Reply{}, err
	}
	grant, err := a.Grants.Create(v.Context(), appgrants.Grant{
		Tenant: v.Tenant, AppID: q.AppID, Owner: streams.User(v.Tenant, v.Me.ID).String(), SessionID: v.Me.SessionID,
		Scopes: q.Scopes, AuthTime: v.Me.Session.Proof.At, Binding: &q.Binding, ExpiresAt: time.Now().Add(codeLifetime),
	})
	if err != nil {
		return rest.Reply{}, err
	}
	return a.backToApp(v, q, authResponse{Code: a.Grants.Token(grant)})
}

func (a API) refuse(v *hosted.Visit, q authRequest, e *oidc.Error) (rest.Reply, error) {
	return a.backToApp(v, q, authResponse{Error: string(e.ErrorType), Description: e.Description})
}

func (a API) backToApp(v *hosted.Visit, q authRequest, response authResponse) (rest.Reply, error) {
	response.State, response.Issuer = q.State, a.issuer(v.Tenant)
	location, err := op.AuthResponseURL(q.RedirectURI, oidc.ResponseTypeCode, q.Mode, response, encoder)
	return rest.Redirect(location), err
}
