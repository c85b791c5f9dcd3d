// Package tenantsettings shows and reads a tenant's settings, for the admin API and the console alike.
package tenantsettings

import (
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Client shows a tenant with the settings that are in effect, defaults included.
type Client struct {
	ClientID                 string     `json:"clientId"`
	CreatedAt                views.Time `json:"createdAt"`
	Name                     string     `json:"name,omitzero"`
	TokenLifetimeSeconds     int        `json:"tokenLifetimeSeconds"`
	PartnerRequestsPerMinute int        `json:"partnerRequestsPerMinute"`

	SelfSignUp  bool     `json:"selfSignUp"`
	Host        string   `json:"host,omitzero"`
	CORSOrigins []string `json:"corsOrigins,omitempty"`
	MailFrom    string   `json:"mailFrom,omitzero"`
	SignUpURL   string   `json:"signUpUrl,omitzero"`
	VerifyURL   string   `json:"verifyUrl,omitzero"`
	ResetURL    string   `json:"resetUrl,omitzero"`
	AppResetURL string   `json:"appResetUrl,omitzero"`

	AnonymousAccounts bool                `json:"anonymousAccounts"`
	AccountTypes      account.Definitions `json:"accountTypes,omitempty"`

	AccessTokenLifetimeSeconds int `json:"accessTokenLifetimeSeconds"`
	CookieLifetimeSeconds      int `json:"cookieLifetimeSeconds"`
	SessionLifetimeSeconds     int `json:"sessionLifetimeSeconds"`

	SignUpsPerAddress       int `json:"signUpsPerAddress"`
	MailsPerRecipient       int `json:"mailsPerRecipient"`
	CodesPerUser            int `json:"codesPerUser"`
	LoginFailuresPerAccount int `json:"loginFailuresPerAccount"`
	LoginFailuresPerAddress int `json:"loginFailuresPerAddress"`

	FirebaseProjectID      string         `json:"firebaseProjectId,omitzero"`
	FirebaseServiceAccount serviceAccount `json:"firebaseServiceAccount,omitzero"`
	Issuers                []issuer       `json:"issuers,omitempty"`
}

// serviceAccount says which account is set. Its key is never shown.
type serviceAccount struct {
	ProjectID   string `json:"projectId"`
	ClientEmail string `json:"clientEmail"`
}

type issuer struct {
	URL      string   `json:"issuer"`
	Audience string   `json:"audience"`
	KeysURL  string   `json:"jwksUrl,omitzero"`
	Domains  []string `json:"domains,omitempty"`
}

// Show returns the document of a tenant.
func Show(t tenants.Tenant) Client {
	s := t.Settings
	seconds := func(d time.Duration) int { return int(d / time.Second) }
	c := Client{
		ClientID: t.ID, CreatedAt: views.Time{Time: t.CreatedAt}, Name: s.Name,
		TokenLifetimeSeconds: seconds(s.TokenLifetime()), PartnerRequestsPerMinute: s.PartnerRequestsPerMinute,

		SelfSignUp: s.AllowsSignUp(t.ID), Host: s.Site.Host, CORSOrigins: s.Site.Origins, MailFrom: s.Site.MailFrom,
		SignUpURL: s.Site.SignUpURL, VerifyURL: s.Site.VerifyURL, ResetURL: s.Site.ResetURL, AppResetURL: s.Site.AppResetURL,

		AnonymousAccounts: s.AnonymousAccounts, AccountTypes: s.AccountTypes,

		AccessTokenLifetimeSeconds: seconds(s.Lifetimes.AccessToken()),
		CookieLifetimeSeconds:      seconds(s.Lifetimes.Cookie()),
		SessionLifetimeSeconds:     seconds(s.Lifetimes.Session()),

		SignUpsPerAddress: s.Limits.SignUps().Most, MailsPerRecipient: s.Limits.Mails().Most, CodesPerUser: s.Limits.Codes().Most,
		LoginFailuresPerAccount: s.Limits.AccountFailures().Most, LoginFailuresPerAddress: s.Limits.AddressFailures().Most,

		FirebaseProjectID:      s.Trust.FirebaseProject,
		FirebaseServiceAccount: serviceAccount{ProjectID: s.Trust.ServiceAccount.Project, ClientEmail: s.Trust.ServiceAccount.Email},
	}
	for _, trusted := range s.Trust.Issuers {
		c.Issuers = append(c.Issuers, issuer(trusted))
	}
	return c
}

// Read reads a change to a tenant's settings. The commands seal the key of a service account.
func Read(body []byte, c *commands.Services, tenantID string) (tenant.SettingsPatch, error) {
	return input.Read(body, func(f *input.Fields) tenant.SettingsPatch { return readPatch(f, c, tenantID) })
}

func readPatch(f *input.Fields, c *commands.Services, tenantID string) tenant.SettingsPatch {
	return tenant.SettingsPatch{
		Name:                     input.Text(f, "name", tenant.ParseLabel),
		TokenLifetimeSeconds:     input.Int(f, "tokenLifetimeSeconds", tenant.ParseTokenLifetime),
		PartnerRequestsPerMinute: input.Int(f, "partnerRequestsPerMinute", tenant.ParseRate),
		SelfSignUp:               input.Bool(f, "selfSignUp"),
		AnonymousAccounts:        input.Bool(f, "anonymousAccounts"),
		AccountTypes:             input.Objects(f, "accountTypes", readAccountType, account.ParseDefinitions),
		Site: tenant.SitePatch{
			Host:        input.Text(f, "host", tenant.ParseHost),
			Origins:     input.Texts(f, "corsOrigins", tenant.ParseOrigins),
			MailFrom:    input.Text(f, "mailFrom", parseSender),
			SignUpURL:   input.Text(f, "signUpUrl", tenant.ParsePageURL),
			VerifyURL:   input.Text(f, "verifyUrl", tenant.ParsePageURL),
			ResetURL:    input.Text(f, "resetUrl", tenant.ParsePageURL),
			AppResetURL: input.Text(f, "appResetUrl", tenant.ParsePageURL),
		},
		Lifetimes: tenant.LifetimesPatch{
			AccessTokenSeconds: input.Int(f, "accessTokenLifetimeSeconds", tenant.ParseAccessTokenLifetime),
			CookieSeconds:      input.Int(f, "cookieLifetimeSeconds", tenant.ParseSessionLifetime),
			SessionSeconds:     input.Int(f, "sessionLifetimeSeconds", tenant.ParseSessionLifetime),
		},
		Limits: tenant.LimitsPatch{
			SignUpsPerAddress:       input.Int(f, "signUpsPerAddress", tenant.ParseRate),
			MailsPerRecipient:       input.Int(f, "mailsPerRecipient", tenant.ParseRate),
			CodesPerUser:            input.Int(f, "codesPerUser", tenant.ParseRate),
			LoginFailuresPerAccount: input.Int(f, "loginFailuresPerAccount", tenant.ParseRate),
			LoginFailuresPerAddress: input.Int(f, "loginFailuresPerAddress", tenant.ParseRate),
		},
		Trust: tenant.TrustPatch{
			FirebaseProject: input.Text(f, "firebaseProjectId", tenant.ParseFirebaseProject),
			Issuers:         input.Objects(f, "issuers", readIssuer, tenant.ParseIssuers),
			ServiceAccount: input.Raw(f, "firebaseServiceAccount", func(file []byte) (tenant.ServiceAccount, error) {
				return c.Tenants.SealServiceAccount(tenantID, file)
			}),
		},
	}
}

func readAccountType(f *input.Fields) account.Definition {
	return account.Definition{Name: input.Required(f, "name", account.ParseWord[account.Type]), SignsIn: input.Bool(f, "signsIn").Value()}
}

func readIssuer(f *input.Fields) tenant.Issuer {
	return tenant.Issuer{
		URL:      input.Required(f, "issuer", tenant.ParseIssuerURL),
		Audience: input.Required(f, "audience", tenant.ParseAudience),
		KeysURL:  input.Text(f, "jwksUrl", tenant.ParseIssuerURL).Value(),
		Domains:  input.Texts(f, "domains", tenant.ParseDomains).Value(),
	}
}

func parseSender(s string) (string, error) {
	s, err := domain.ParseText(s, 400)
	if err == nil {
		_, err = mail.ParseSender(s)
	}
	return s, err
}
