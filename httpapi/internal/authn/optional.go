package authn

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// Optional authenticates anyone, and identifies a partner or a user of the tenant, which is the one that the request names
// or else the credential's. A bad credential counts as none, since browsers send stale cookies unasked.
// But where sign-up is off, and strangers get no true answer, a partner's is refused.
func (a *Authenticator) Optional(r *rest.Request) error {
	named, err := a.NamedTenant(r.Request)
	if err != nil {
		return err
	}
	probe := *r
	refusal := a.PartnerOrUser(Options{Cookie: true})(&probe)
	if refusal == nil && named != "" && named != probe.Tenant {
		refusal = domain.ErrWrongTenant
	}
	if refusal == nil {
		r.Caller, r.Tenant = probe.Caller, probe.Tenant
		return nil
	}
	if code := domain.CodeOf(refusal); code != domain.CodeUnauthenticated && code != domain.CodeForbidden {
		return refusal
	}
	r.Tenant = cmp.Or(named, tenant.DefaultID)
	settings, err := a.queries.Tenants.Settings(r.Context(), r.Tenant)
	if err == nil && HasPartnerCredential(r.Request) && !settings.AllowsSignUp(r.Tenant) {
		return refusal
	}
	return err
}
