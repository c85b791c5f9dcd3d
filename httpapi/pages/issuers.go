package pages

import (
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/pages/federation"
)

func issuerButton(name, href string) page.Link {
	return page.Link{Href: href, Label: "page.issuer.button", Values: locale.Values{"issuer": name}}
}

func issuerButtons(v *hosted.Visit) (buttons []page.Link) {
	for _, issuer := range v.Settings.Trust.Buttons() {
		buttons = append(buttons, issuerButton(issuer.Name, federation.StartURL(v, issuer)))
	}
	return buttons
}

// toIssuer leads to the issuer that lists the domain of the flow's login hint, if there is one.
func toIssuer(v *hosted.Visit) (_ rest.Reply, found bool) {
	issuer, found := v.Settings.Trust.IssuerFor(v.Flow.LoginHint)
	if !found {
		return rest.Reply{}, false
	}
	return rest.Redirect(federation.StartURL(v, issuer)), true
}

// unlessIssuerRequired serves a form, unless the email in one of its fields must sign in at an issuer.
func unlessIssuerRequired(field string, serve hosted.Handler) hosted.Handler {
	return func(v *hosted.Visit) (rest.Reply, error) {
		if issuer, _ := v.Settings.Trust.IssuerFor(readLogin(v, field)); issuer.Required {
			return rest.Redirect(federation.StartURL(v, issuer)), nil
		}
		return serve(v)
	}
}
