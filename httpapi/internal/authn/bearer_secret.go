package authn

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var errNoBearerSecret = domain.Errorf(domain.CodeUnauthenticated,
	"send a client secret in the Authorization header, after the word Bearer")

var bearerSecretScheme = rest.Scheme{ID: "ClientSecret", Type: "http", Scheme: "bearer", Description: "A client secret."}

// RequireBearerSecret needs, as a bearer token, a client secret that allows an action in the tenant in the path.
func (a *Authenticator) RequireBearerSecret(action domain.Action) rest.Auth {
	check := func(r *rest.Request) error {
		secret, _ := bearer(authorization(r.Request))
		if secret == "" {
			return errNoBearerSecret
		}
		r.Tenant = r.Var("clientId")
		credential, err := a.queries.Tenants.CredentialBySecret(r.Context(), r.Tenant, secret)
		if err != nil {
			return err
		}
		if err := a.setPartner(r, credential); err != nil {
			return err
		}
		return r.Caller.Authorize(action, r.Tenant)
	}
	return rest.Auth{Check: check, Schemes: []rest.Scheme{bearerSecretScheme}, Errors: []int{401, 403}}
}
