package authn

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// The credentials, as the OpenAPI document names them.
var (
	partnerSchemes = []rest.Scheme{
		{
			ID:          "ClientToken",
			Type:        "apiKey",
			In:          "header",
			Name:        "ClientToken",
			Description: "A token from /api/client/token.",
		},
		{
			ID:          "RevokableToken",
			Type:        "apiKey",
			In:          "header",
			Name:        "RevokableToken",
			Description: "A client secret, used directly.",
		},
		{
			ID:          "AdminToken",
			Type:        "apiKey",
			In:          "header",
			Name:        "AdminToken",
			Description: "The admin key, acting for any client.",
		},
	}
	userTokenScheme = rest.Scheme{
		ID: "UserToken", Type: "http", Scheme: "bearer", ForUsers: true,
		Description: "An access token, or an ID token of an issuer that the client trusts.",
	}
	cookieScheme = rest.Scheme{
		ID: "SessionCookie", Type: "apiKey", In: "cookie", Name: cookieName, ForUsers: true,
		Description: "The cookie from /api/auth/session.",
	}
	accountKeyScheme = rest.Scheme{
		ID: "AccountKey", Type: "apiKey", In: "header", Name: "X-Api-Key",
		Description: "Acts as an admin of its own account.",
	}
	adminKeyScheme = rest.Scheme{ID: "AdminKey", Type: "http", Scheme: "bearer", Description: "The admin key."}
)

// ClientIDParam is the header that names a tenant.
var ClientIDParam = []schema.Parameter{schema.Header(clientIDHeader,
	"The client, where no credential says it. Otherwise the one with this host, or default.")}

// userSchemes lists the credentials of a user that these options accept.
func (o Options) userSchemes() []rest.Scheme {
	if o.Cookie {
		return []rest.Scheme{userTokenScheme, cookieScheme}
	}
	return []rest.Scheme{userTokenScheme}
}

// Public needs no credential. The request acts in the tenant that it names, or else in the default one.
func (a *Authenticator) Public() rest.Auth {
	return rest.Auth{Check: a.resolveTenant, Params: ClientIDParam, Errors: []int{403, 404}}
}

// PublicSignUp is Public for a sign-up, which may come from an anonymous user.
func (a *Authenticator) PublicSignUp() rest.Auth { return a.Public().Then(a.NoteAnonymous) }

// RequireUser needs a signed-in user.
func (a *Authenticator) RequireUser(options Options) rest.Auth {
	return rest.Auth{Check: a.User(options), Schemes: options.userSchemes(), Errors: []int{401, 403, 409}}
}

// UserOrMFAToken is RequireUser for a route that also takes an mfa_token in its body, in place of a bearer token.
func (a *Authenticator) UserOrMFAToken() rest.Auth {
	auth := a.RequireUser(Options{})
	checkUser := auth.Check
	auth.Optional = true
	auth.Check = func(r *rest.Request) error {
		if authorization(r.Request) == "" {
			return nil
		}
		return checkUser(r)
	}
	return auth
}

// MayBeSignedIn documents a route whose handler itself looks for a user's token or cookie.
func MayBeSignedIn(auth rest.Auth) rest.Auth {
	auth.Schemes, auth.Optional = Options{Cookie: true}.userSchemes(), true
	return auth
}

// RequirePartner needs a partner, or else a user, of the tenant in the path.
func (a *Authenticator) RequirePartner() rest.Auth {
	return rest.Auth{
		Check:   a.Partner,
		Schemes: slices.Concat(partnerSchemes, Options{Cookie: true}.userSchemes()),
		Errors:  []int{401, 403, 404, 409},
	}
}

// RequirePartnerOrUser is RequirePartner for a route that has no tenant in its path.
func (a *Authenticator) RequirePartnerOrUser(options Options) rest.Auth {
	return rest.Auth{
		Check:   a.PartnerOrUser(options),
		Schemes: slices.Concat(options.userSchemes(), partnerSchemes),
		Params:  ClientIDParam,
		Errors:  []int{401, 403, 404, 409},
	}
}

// OptionalCaller is Public, but identifies a partner or a user who sends a credential.
func (a *Authenticator) OptionalCaller() rest.Auth {
	auth := a.RequirePartnerOrUser(Options{Cookie: true})
	auth.Check, auth.Optional, auth.Errors = a.Optional, true, []int{401, 403, 404}
	return auth
}

// RequireAccountRole needs a user or an API key that has at least a role on the account that it acts for.
func (a *Authenticator) RequireAccountRole(role domain.Role) rest.Auth {
	auth := rest.Auth{
		Check:       a.ForAccount,
		Schemes:     Options{Cookie: true}.userSchemes(),
		Params:      []schema.Parameter{schema.Header(accountHeader, "The account to act for, in place of the caller's own.")},
		Errors:      []int{401, 403, 404, 409},
		Description: "Needs the role " + string(role) + ".",
	}
	if role != domain.RoleOwner {
		auth.Schemes = append(auth.Schemes, accountKeyScheme)
	}
	return auth.Then(func(r *rest.Request) error {
		return r.Caller.AuthorizeAccount(domain.WriteUsers, r.Tenant, r.Caller.Acting.Account, role)
	})
}

// RequireAdmin needs the admin key. The request acts in the tenant in the path, if there is one.
func (a *Authenticator) RequireAdmin() rest.Auth {
	check := func(r *rest.Request) (err error) {
		r.Tenant = r.Var("clientId")
		r.Caller, err = a.Admin(r.Request)
		if err == nil && r.Tenant == domain.OperatorsTenant {
			return tenant.ErrNotFound
		}
		return err
	}
	return rest.Auth{Check: check, Schemes: []rest.Scheme{adminKeyScheme}, Errors: []int{401}}
}

// RequireScraper needs the metrics token or the admin key.
func (a *Authenticator) RequireScraper() rest.Auth {
	auth := a.RequireAdmin()
	auth.Description = "Takes the metrics token, or the admin key."
	auth.Check = func(r *rest.Request) error { return a.Scraper(r.Request) }
	return auth
}
