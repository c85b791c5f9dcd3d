package tenant

import (
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/locale"
)

// Settings holds what an admin has set for a tenant. A zero field has its default.
// Its JSON is stored in events, so a field keeps its name and its place.
type Settings struct {
	Name                 string `json:"name,omitzero"`
	TokenLifetimeSeconds int    `json:"tokenLifetimeSeconds,omitzero"`
	// PartnerRequestsPerMinute throttles the calls made with the tenant's keys. Zero does not.
	PartnerRequestsPerMinute int `json:"partnerRequestsPerMinute,omitzero"`

	SelfSignUp        *bool               `json:"selfSignUp,omitzero"`
	AnonymousAccounts bool                `json:"anonymousAccounts,omitzero"`
	MFA               string              `json:"mfa,omitzero"`
	AccountTypes      account.Definitions `json:"accountTypes,omitempty"`
	Site              Site                `json:"site,omitzero"`
	Lifetimes         Lifetimes           `json:"lifetimes,omitzero"`
	Limits            Limits              `json:"limits,omitzero"`
	Trust             Trust               `json:"trust,omitzero"`

	MinPasswordLength int   `json:"minPasswordLength,omitzero"`
	Brand             Brand `json:"brand,omitzero"`

	CodeSignIn  bool   `json:"codeSignIn,omitzero"`
	SelfService string `json:"selfService,omitzero"`
}

// Site says where a tenant's own pages and apps are.
type Site struct {
	// Host makes requests with no credential and no X-Client-Id the tenant's, when they come to it.
	Host string `json:"host,omitzero"`
	// Origins may call the API from a browser, with the user's cookie.
	Origins  []string `json:"origins,omitempty"`
	MailFrom string   `json:"mailFrom,omitzero"`

	// The pages that mailed links lead to. Where one is empty, a link leads to our own.
	SignUpURL   string `json:"signUpUrl,omitzero"`
	VerifyURL   string `json:"verifyUrl,omitzero"`
	ResetURL    string `json:"resetUrl,omitzero"`
	AppResetURL string `json:"appResetUrl,omitzero"`
	JoinURL     string `json:"joinUrl,omitzero"`

	// PasskeyDomain is the relying party id of the pages under it.
	PasskeyDomain string `json:"passkeyDomain,omitzero"`
}

// Lifetimes holds how long users' credentials last.
type Lifetimes struct {
	AccessTokenSeconds int `json:"accessTokenSeconds,omitzero"`
	CookieSeconds      int `json:"cookieSeconds,omitzero"`
	SessionSeconds     int `json:"sessionSeconds,omitzero"`
}

// Limits holds the rate limits on end users. Nil has the default, and zero is no limit.
type Limits struct {
	SignUpsPerAddress       *int `json:"signUpsPerAddress,omitzero"`
	MailsPerRecipient       *int `json:"mailsPerRecipient,omitzero"`
	CodesPerUser            *int `json:"codesPerUser,omitzero"`
	LoginFailuresPerAccount *int `json:"loginFailuresPerAccount,omitzero"`
	LoginFailuresPerAddress *int `json:"loginFailuresPerAddress,omitzero"`
}

// Trust says whose ID tokens a tenant accepts.
type Trust struct {
	FirebaseProject string   `json:"firebaseProject,omitzero"`
	Issuers         []Issuer `json:"issuers,omitempty"`
	// ServiceAccount signs Firebase custom tokens.
	ServiceAccount ServiceAccount `json:"serviceAccount,omitzero"`
	// MFAIssuers holds the URLs of the issuers whose sign-ins count as having passed a second factor.
	MFAIssuers []string `json:"mfaIssuers,omitempty"`
}

// AllSettings lists the settings in the order in which the admin API and the command line give them.
// The API's request and reply, the flags of `rollbook clients set` and the console's form are built from it.
var AllSettings = []Setting{
	DisplayName, TokenLifetime, PartnerRequestsPerMinute,
	SelfSignUp, Host, CORSOrigins, PasskeyDomain, MailFrom, SignUpURL, VerifyURL, ResetURL, AppResetURL, JoinURL,
	LogoURL, Color, DefaultLanguage, Texts,
	AnonymousAccounts, AccountTypes, MFA,
	MinPasswordLength, CodeSignIn, SelfService,
	AccessTokenLifetime, CookieLifetime, SessionLifetime,
	SignUpsPerAddress, MailsPerRecipient, CodesPerUser, LoginFailuresPerAccount, LoginFailuresPerAddress,
	FirebaseProject, FirebaseServiceAccount, Issuers, MFAIssuers,
}

// The settings. To add one, give it a field above, a declaration here and a place in AllSettings.
var (
	DisplayName = Value[string]{
		Info: Info{
			Name: "name", Flag: "name",
			Section: SectionGeneral, Label: "Name",
			Help: "A name for people to read, which mail and pages show.",
		},
		Parse: ParseLabel, MaxLength: maxLabelLength,
		field: plain(func(s *Settings) *string { return &s.Name }),
	}

	TokenLifetime = Lifetime{
		Info: Info{
			Name: "tokenLifetimeSeconds", Flag: "token-lifetime",
			Section: SectionLifetimes, Label: "Client token",
			Help: "How long a new client token lasts, from 1s to 720h.",
		},
		Default: time.Hour, Max: 30 * day,
		field: plain(func(s *Settings) *int { return &s.TokenLifetimeSeconds }),
	}

	PartnerRequestsPerMinute = RateLimit{
		Info: Info{
			Name: "partnerRequestsPerMinute", Flag: "partner-requests-per-minute",
			Section: SectionRateLimits, Label: "Requests by client keys",
			Help: "The most partner API calls in a minute; 0 for no limit.",
			Hint: "Partner API calls in a minute, the console's included.",
		},
		Window: time.Minute,
		field:  plain(func(s *Settings) *int { return &s.PartnerRequestsPerMinute }),
	}

	SelfSignUp = Switch{
		Info: Info{
			Name: "selfSignUp", Flag: "self-sign-up",
			Section: SectionGeneral, Label: "People may sign up by themselves",
			Help: "Let people register themselves.",
		},
		OnInDefaultTenant: true,
		field:             optional(func(s *Settings) **bool { return &s.SelfSignUp }),
	}

	Host = Value[string]{
		Info: Info{
			Name: "host", Flag: "host", Placeholder: "HOST",
			Section: SectionGeneral, Label: "Host",
			Help: "Requests to this host name are the client's, unless they name another.",
		},
		Parse: ParseHost,
		field: plain(func(s *Settings) *string { return &s.Site.Host }),
	}

	CORSOrigins = Value[[]string]{
		Info: Info{
			Name: "corsOrigins", Flag: "cors-origins", Placeholder: "ORIGIN",
			Section: SectionGeneral, Label: "Allowed origins",
			Help: "The origins whose pages may call the API.",
		},
		Parse: ParseOrigins, MaxLength: maxOrigins,
		field: plain(func(s *Settings) *[]string { return &s.Site.Origins }),
	}

	MailFrom = Value[string]{
		Info: Info{
			Name: "mailFrom", Flag: "mail-from", Placeholder: "ADDRESS",
			Section: SectionMail, Label: "Sender",
			Help:    "The sender of the client's mail.",
			Example: "Example <hello@example.com>",
		},
		Parse: parseMailFrom, MaxLength: maxSenderLength,
		field: plain(func(s *Settings) *string { return &s.Site.MailFrom }),
	}

	SignUpURL = Value[string]{
		Info: Info{
			Name: "signUpUrl", Flag: "sign-up-url", Placeholder: "URL",
			Section: SectionMail, Label: "Sign-up page",
			Help: "The page that sign-up links lead to.",
		},
		Parse: ParsePageURL, MaxLength: maxURLLength,
		field: plain(func(s *Settings) *string { return &s.Site.SignUpURL }),
	}

	VerifyURL = Value[string]{
		Info: Info{
			Name: "verifyUrl", Flag: "verify-url", Placeholder: "URL",
			Section: SectionMail, Label: "Verification page",
			Help: "The page that verification links lead to.",
		},
		Parse: ParsePageURL, MaxLength: maxURLLength,
		field: plain(func(s *Settings) *string { return &s.Site.VerifyURL }),
	}

	ResetURL = Value[string]{
		Info: Info{
			Name: "resetUrl", Flag: "reset-url", Placeholder: "URL",
			Section: SectionMail, Label: "Password reset page",
			Help: "The page that password reset links lead to.",
		},
		Parse: ParsePageURL, MaxLength: maxURLLength,
		field: plain(func(s *Settings) *string { return &s.Site.ResetURL }),
	}

	AppResetURL = Value[string]{
		Info: Info{
			Name: "appResetUrl", Flag: "app-reset-url", Placeholder: "URL",
			Section: SectionMail, Label: "Password reset in the app",
			Help: "The same, for resets asked for from an app.",
			Hint: "The page for password resets that an app asks for.",
		},
		Parse: ParsePageURL, MaxLength: maxURLLength,
		field: plain(func(s *Settings) *string { return &s.Site.AppResetURL }),
	}

	JoinURL = Value[string]{
		Info: Info{
			Name: "joinUrl", Flag: "join-url", Placeholder: "URL",
			Section: SectionMail, Label: "Invitation to an organisation",
			Help: "Its own page for invitations to organisations.",
			Hint: "The page that signs someone in and accepts their invitation.",
		},
		Parse: ParsePageURL, MaxLength: maxURLLength,
		field: plain(func(s *Settings) *string { return &s.Site.JoinURL }),
	}

	LogoURL = Value[string]{
		Info: Info{
			Name: "logoUrl", Flag: "logo-url", Placeholder: "URL",
			Section: SectionBrand, Label: "Logo",
			Help: "The https URL of the logo in mail and pages.",
		},
		Parse: ParseLogoURL, MaxLength: maxURLLength,
		field: plain(func(s *Settings) *string { return &s.Brand.LogoURL }),
	}

	Color = Value[string]{
		Info: Info{
			Name: "color", Flag: "color", Placeholder: "#RRGGBB",
			Section: SectionBrand, Label: "Colour",
			Help: "The colour of buttons and links in mail and pages, such as #2f5bd8.",
		},
		Parse: ParseColor,
		field: plain(func(s *Settings) *string { return &s.Brand.Color }),
	}

	DefaultLanguage = Value[string]{
		Info: Info{
			Name: "defaultLanguage", Flag: "default-language", Placeholder: "TAG",
			Section: SectionBrand, Label: "Default language",
			Help: "The language for users whose own is not on offer: en, fr, de, es, or one with texts.",
		},
		Parse: locale.ParseLanguage,
		field: plain(func(s *Settings) *string { return &s.Brand.Language }),
	}

	Texts = TextsSetting{
		Info: Info{
			Name: "texts", Flag: "texts", Placeholder: "FILE",
			Section: SectionBrand, Label: "Texts",
			Help: "A JSON file of texts for mail and pages, by language and key, to merge in; null removes one.",
			Hint: "Texts for mail and pages, by language and then by key. They are merged in, and null removes one.",
		},
		field: plain(func(s *Settings) *locale.Texts { return &s.Brand.Texts }),
	}

	AnonymousAccounts = Switch{
		Info: Info{
			Name: "anonymousAccounts", Flag: "anonymous-accounts",
			Section: SectionGeneral, Label: "Apps may open anonymous accounts",
			Help: "Let people open an account with no email.",
		},
		field: plain(func(s *Settings) *bool { return &s.AnonymousAccounts }),
	}

	AccountTypes = Value[[]account.Definition]{
		Info: Info{
			Name: "accountTypes", Flag: "account-types", Placeholder: "NAME[=signs-in]",
			Section: SectionGeneral, Label: "Further account types",
			Help:    "Further types of account. Those of people sign in; the others are reached through access.",
			Example: `[{"name": "club", "signsIn": false}]`,
		},
		Parse: account.ParseDefinitions,
		field: plain(func(s *Settings) *[]account.Definition { return (*[]account.Definition)(&s.AccountTypes) }),
	}

	MinPasswordLength = Number{
		Info: Info{
			Name: "minPasswordLength", Flag: "min-password-length",
			Section: SectionGeneral, Label: "Shortest password",
			Help: "The fewest characters of a password that a user chooses, from 8 to 64.",
		},
		Min: 8, Max: 64,
		field: plain(func(s *Settings) *int { return &s.MinPasswordLength }),
	}

	AccessTokenLifetime = Lifetime{
		Info: Info{
			Name: "accessTokenLifetimeSeconds", Flag: "access-token-lifetime",
			Section: SectionLifetimes, Label: "User's access token",
			Help: "How long a user's access token lasts, up to 24h.",
		},
		Default: time.Hour, Max: day,
		field: plain(func(s *Settings) *int { return &s.Lifetimes.AccessTokenSeconds }),
	}

	CookieLifetime = Lifetime{
		Info: Info{
			Name: "cookieLifetimeSeconds", Flag: "cookie-lifetime",
			Section: SectionLifetimes, Label: "Browser session",
			Help: "How long a browser's session lasts, up to 9600h.",
		},
		Default: 5 * day, Max: maxCookieAge,
		field: plain(func(s *Settings) *int { return &s.Lifetimes.CookieSeconds }),
	}

	SessionLifetime = Lifetime{
		Info: Info{
			Name: "sessionLifetimeSeconds", Flag: "session-lifetime",
			Section: SectionLifetimes, Label: "Other sessions",
			Help: "How long any other session lasts unless it is refreshed, up to 9600h.",
		},
		Default: 30 * day, Max: maxCookieAge,
		field: plain(func(s *Settings) *int { return &s.Lifetimes.SessionSeconds }),
	}

	SignUpsPerAddress = RateLimit{
		Info: Info{
			Name: "signUpsPerAddress", Flag: "sign-ups-per-address",
			Section: SectionRateLimits, Label: "Sign-ups",
			Help: "Sign-ups and requests for mail from one network address in an hour.",
		},
		Default: 300, Window: time.Hour,
		field: optional(func(s *Settings) **int { return &s.Limits.SignUpsPerAddress }),
	}

	MailsPerRecipient = RateLimit{
		Info: Info{
			Name: "mailsPerRecipient", Flag: "mails-per-recipient",
			Section: SectionRateLimits, Label: "Mailed links",
			Help: "Links of one kind to one email in an hour.",
		},
		Default: 3, Window: time.Hour,
		field: optional(func(s *Settings) **int { return &s.Limits.MailsPerRecipient }),
	}

	CodesPerUser = RateLimit{
		Info: Info{
			Name: "codesPerUser", Flag: "codes-per-user",
			Section: SectionRateLimits, Label: "Verification codes",
			Help: "Verification codes that a user may ask for in an hour.",
		},
		Default: 10, Window: time.Hour,
		field: optional(func(s *Settings) **int { return &s.Limits.CodesPerUser }),
	}

	LoginFailuresPerAccount = RateLimit{
		Info: Info{
			Name: "loginFailuresPerAccount", Flag: "login-failures-per-account",
			Section: SectionRateLimits, Label: "Wrong passwords per account",
			Help: "Wrong passwords for one email in 15 minutes.",
		},
		Default: 10, Window: 15 * time.Minute,
		field: optional(func(s *Settings) **int { return &s.Limits.LoginFailuresPerAccount }),
	}

	LoginFailuresPerAddress = RateLimit{
		Info: Info{
			Name: "loginFailuresPerAddress", Flag: "login-failures-per-address",
			Section: SectionRateLimits, Label: "Wrong passwords per address",
			Help: "Wrong passwords from one network address in 15 minutes.",
		},
		Default: 100, Window: 15 * time.Minute,
		field: optional(func(s *Settings) **int { return &s.Limits.LoginFailuresPerAddress }),
	}

	FirebaseProject = Value[string]{
		Info: Info{
			Name: "firebaseProjectId", Flag: "firebase-project", Placeholder: "ID",
			Section: SectionOutsideSignIn, Label: "Firebase project",
			Help:    "Accept this Firebase project's ID tokens.",
			Example: "my-app-12345",
		},
		Parse: ParseFirebaseProject,
		field: plain(func(s *Settings) *string { return &s.Trust.FirebaseProject }),
	}

	FirebaseServiceAccount = KeyFile{
		Info: Info{
			Name: "firebaseServiceAccount", Flag: "firebase-service-account", Placeholder: "FILE",
			Section: SectionOutsideSignIn, Label: "Firebase service account",
			Help: "The key file that signs Firebase custom tokens.",
			Hint: "The content of the key file that signs custom tokens. The private key is never shown again.",
		},
		field: plain(func(s *Settings) *ServiceAccount { return &s.Trust.ServiceAccount }),
	}

	Issuers = Value[[]Issuer]{
		Info: Info{
			Name: "issuers", Flag: "issuer", Placeholder: "URL,AUDIENCE[,JWKS_URL][,OPTION=VALUE...]",
			Section: SectionOutsideSignIn, Label: "OpenID Connect issuers",
			Help: "Accept this OpenID Connect issuer's ID tokens. Its emails count as verified only in each domain=DOMAIN; " +
				"* is any. A button on the hosted pages needs name=NAME and secret-file=FILE, and for Apple team-id=ID and " +
				"key-id=ID. With required=true, its domains sign in nowhere else.",
			Hint: `An issuer can sign in as any user whose email is in its "domains". Its other emails count as unverified. ` +
				`With "name" and "clientSecret" it is a button on the hosted pages; the secret is never shown again, and stays ` +
				`if you leave it out. Apple also needs "teamId" and "keyId". With "required": true, its domains sign in nowhere else.`,
			Example: `[{"issuer": "https://id.example.com", "audience": "my-app", "domains": ["example.com"]}]`,
		},
		Parse: ParseIssuers, MaxLength: maxIssuers,
		field: plain(func(s *Settings) *[]Issuer { return &s.Trust.Issuers }),
	}
)
