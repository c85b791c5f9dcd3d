package authn

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/tenantmodel"
)

const clientIDHeader = "X-Client-Id"

// resolveTenant sets the tenant of a request with no credential: the one that it names, or else the default one.
func (a *Authenticator) resolveTenant(r *rest.Request) error {
	named, err := a.NamedTenant(r.Request)
	if err != nil {
		return err
	}
	r.Tenant = cmp.Or(named, tenant.DefaultID)
	_, err = a.queries.Tenants.Settings(r.Context(), r.Tenant)
	return err
}

// NamedTenant returns the tenant that a request names by its path, X-Client-Id or host, or nothing. It may not exist.
func (a *Authenticator) NamedTenant(r *http.Request) (string, error) {
	if below, ok := strings.CutPrefix(r.URL.Path, "/api/client/"); ok {
		if id, _, more := strings.Cut(below, "/"); more {
			return id, nil
		}
	}
	if id := strings.TrimSpace(r.Header.Get(clientIDHeader)); id != "" {
		return id, nil
	}
	host := strings.TrimSuffix(strings.ToLower((&url.URL{Host: r.Host}).Hostname()), ".")
	ids, err := a.queries.Tenants.IDsByKey(r.Context(), tenantmodel.Host(host))
	return cmp.Or(ids...), err
}

// tenantOfIDToken returns the tenant that the request names, else the only one that trusts the token's
// issuer and audience, else the default one.
func (a *Authenticator) tenantOfIDToken(r *http.Request, issuers, audiences []string) (string, error) {
	if named, err := a.NamedTenant(r); named != "" || err != nil {
		return named, err
	}
	const maxAudiences = 4
	for _, audience := range audiences[:min(len(audiences), maxAudiences)] {
		ids, err := a.tenantsByKeys(r.Context(), issuers, func(issuer string) tenantmodel.LookupKey {
			return tenantmodel.Issuer(issuer, audience)
		})
		if len(ids) == 1 || err != nil {
			return cmp.Or(ids...), err
		}
	}
	return tenant.DefaultID, nil
}

// tenantsByKeys returns tenants that have the key of any spelling: enough of them to tell whether there is only one.
func (a *Authenticator) tenantsByKeys(
	ctx context.Context, spellings []string, keyOf func(string) tenantmodel.LookupKey,
) ([]string, error) {
	var all []string
	for _, spelling := range spellings {
		ids, err := a.queries.Tenants.IDsByKey(ctx, keyOf(spelling))
		if err != nil {
			return nil, err
		}
		all = append(all, ids...)
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}
