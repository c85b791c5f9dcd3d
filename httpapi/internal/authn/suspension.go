package authn

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/tenants"
)

// AdmitTenant follows every route's own check, and lets only the installation's staff into a tenant that is
// suspended or deleted. A handler that finds its tenant later, as in a mailed link, is refused the tenant's settings.
func (a *Authenticator) AdmitTenant(r *rest.Request) (err error) {
	if r.Tenant == "" {
		return nil
	}
	if r.TenantStatus, err = a.queries.Tenants.Status(r.Context(), r.Tenant); err != nil {
		return err
	}
	if !r.Caller.IsStaff() {
		return r.TenantStatus.CheckActive()
	}
	r.Request = r.WithContext(tenants.ForStaff(r.Context()))
	return nil
}
