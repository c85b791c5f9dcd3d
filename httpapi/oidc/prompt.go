package oidc

import (
	"cmp"
	"strings"

	"github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// showPrompt serves prompt=consent, prompt=select_account, and an app that can be impersonated.
// A tenant's apps are its own, so no other request asks.
func showPrompt(v *hosted.Visit, q authRequest, asker app.App) (rest.Reply, error) {
	q.Shown = v.Me.SessionID
	return v.Show(promptPage(asker.Name, nameOf(v.Me), q.Scopes, v.Path(q.continueAt(v))))
}

func nameOf(me *sessions.SignIn) string {
	return cmp.Or(string(me.Email), string(me.Username), me.Profile.DisplayName, me.ID)
}

func promptPage(appName, userName string, asked []string, action string) page.Page {
	p := page.Page{
		Title: "page.consent.title", Text: []locale.Key{"page.consent.user"},
		Values: locale.Values{"app": appName, "user": userName},
		Form:   &page.Form{Action: action, Button: "page.consent.button"},
		Forms: []page.Form{
			{Action: action, Hidden: map[string]string{"switch": "1"}, Button: "page.consent.switch", Style: page.Secondary},
			{Action: action, Hidden: map[string]string{"cancel": "1"}, Button: "page.consent.cancel", Style: page.Quiet},
		},
	}
	for _, scope := range asked {
		if scope != oidc.ScopeOpenID {
			p.Text = append(p.Text, locale.Key("page.consent.scope."+strings.ReplaceAll(scope, "_", "-")))
		}
	}
	return p
}

// answerPrompt asks again if the browser's session is no longer the one that the page named.
func (a API) answerPrompt(v *hosted.Visit) (rest.Reply, error) {
	q, asker, err := a.openRequest(v)
	switch {
	case err != nil:
		return rest.Reply{}, err
	case v.Sent.Has("cancel"):
		return a.refuse(v, q, oidc.ErrAccessDenied())
	case v.Sent.Has("switch"):
		q.LoginHint = ""
		return toSignIn(v, q, asker), nil
	case v.Me != nil && v.Me.SessionID == q.Shown:
		q.Prompts = nil
	}
	return a.proceed(v, q, asker)
}

// Samples lists the provider's pages with example values.
func Samples() []page.Sample {
	const user = "ada@example.com"
	return []page.Sample{
		{Name: "continue-to-app", Page: promptPage("Wiki", user, scopes, "")},
		{Name: "sign-out", Page: signOutPage(user, "")},
		{Name: "signed-out", Page: signedOutPage("#")},
	}
}
