package console

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/tenantsettings"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) editSettings(r *rest.Request) (dialog, error) {
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	if err != nil {
		return dialog{}, err
	}
	stored, err := views.AsObject(tenantsettings.Show(t))
	return dialog{
		head: top("Settings"), Intro: "Clear a field to restore its default. Changes reach every instance within a second.",
		Sections: settingsSections(), Button: "Save changes", stored: stored,
		save: func(body []byte) (rest.Reply, error) {
			patch, err := tenantsettings.Read(body, a.Commands, r.Tenant)
			if err == nil {
				_, _, err = a.Commands.Tenants.Configure(r.Context(), r.Command(), patch)
			}
			return done(href(r, "settings"), "saved", err)
		},
	}, err
}

func settingsSections() []section {
	return []section{{Title: "General", Fields: []field{
		{Name: "name", Label: "Name", Hint: "Shown in mail to users."},
		{Name: "host", Label: "Host", Hint: "Requests to this host name belong to the tenant."},
		{Name: "selfSignUp", Label: "People may sign up by themselves", Kind: asSwitch},
		{Name: "anonymousAccounts", Label: "Apps may open anonymous accounts", Kind: asSwitch},
		{Name: "corsOrigins", Label: "Allowed origins", Kind: asLines, Hint: "The sites that may call the API from a browser, one to a line."},
		{Name: "accountTypes", Label: "Further account types", Kind: asDocument, Placeholder: `[{"name": "club", "signsIn": false}]`},
	}}, {Title: "Mail", Text: "Where a page is blank, the link leads to a small page of Rollbook's.", Fields: []field{
		{Name: "mailFrom", Label: "Sender", Wide: true, Placeholder: "Example <hello@example.com>"},
		{Name: "signUpUrl", Label: "Sign-up page"},
		{Name: "verifyUrl", Label: "Verification page"},
		{Name: "resetUrl", Label: "Password reset page"},
		{Name: "appResetUrl", Label: "Password reset in the app"},
	}}, {Title: "Lifetimes", Text: "In seconds.", Fields: []field{
		{Name: "tokenLifetimeSeconds", Label: "Client token", Kind: asNumber},
		{Name: "accessTokenLifetimeSeconds", Label: "User's access token", Kind: asNumber},
		{Name: "cookieLifetimeSeconds", Label: "Browser session", Kind: asNumber},
		{Name: "sessionLifetimeSeconds", Label: "Other sessions", Kind: asNumber},
	}}, {Title: "Rate limits", Text: "Zero means no limit.", Fields: []field{
		{Name: "partnerRequestsPerMinute", Label: "Requests by client keys", Kind: asNumber, Hint: "Per minute, this console's included."},
		{Name: "signUpsPerAddress", Label: "Sign-ups", Kind: asNumber, Hint: "Per network address and hour."},
		{Name: "mailsPerRecipient", Label: "Mailed links", Kind: asNumber, Hint: "Per recipient and hour."},
		{Name: "codesPerUser", Label: "Verification codes", Kind: asNumber, Hint: "Per user and hour."},
		{Name: "loginFailuresPerAccount", Label: "Wrong passwords per account", Kind: asNumber, Hint: "In 15 minutes."},
		{Name: "loginFailuresPerAddress", Label: "Wrong passwords per address", Kind: asNumber, Hint: "In 15 minutes."},
	}}, {Title: "Outside sign-in", Text: "Whose ID tokens sign users in.", Fields: []field{
		{Name: "firebaseProjectId", Label: "Firebase project", Wide: true},
		{Name: "firebaseServiceAccount", Label: "Firebase service account", Kind: asDocument, Hint: "Paste its key file. The private key is never shown again."},
		{
			Name: "issuers", Label: "OpenID Connect issuers", Kind: asDocument,
			Placeholder: `[{"issuer": "https://id.example.com", "audience": "my-app", "domains": ["example.com"]}]`,
			Hint:        `An issuer can sign in as any user whose email is in its "domains". Its other emails count as unverified.`,
		},
	}}}
}
