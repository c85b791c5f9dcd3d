// Package tenantmodel defines the read model of tenants, and the lookup keys that find the tenant of a request
// which names none. Changing any result means raising the version of the tenants projection.
package tenantmodel

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// LookupKey is something that a request shows and that a tenant has configured.
type LookupKey string

// Valid reports whether any tenant could have the lookup key, and so whether it is worth looking up.
func (k LookupKey) Valid() bool {
	const maxBytes = 2500
	return len(k) <= maxBytes && domain.CheckText(string(k)) == nil
}

// Host is the lookup key of a request's host name.
func Host(name string) LookupKey { return LookupKey("host " + name) }

// Origin is the lookup key of a browser's origin.
func Origin(origin string) LookupKey { return LookupKey("origin " + origin) }

// Issuer is the lookup key of an ID token.
func Issuer(url, audience string) LookupKey { return LookupKey("issuer " + url + " " + audience) }

// LookupKeys returns all lookup keys of a tenant.
func LookupKeys(s tenant.Settings) []LookupKey {
	var keys []LookupKey
	if s.Site.Host != "" {
		keys = append(keys, Host(s.Site.Host))
	}
	for _, origin := range s.Site.Origins {
		keys = append(keys, Origin(origin))
	}
	for _, issuer := range Issuers(s.Trust) {
		keys = append(keys, Issuer(issuer.URL, issuer.Audience))
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Issuers returns all issuers that a tenant trusts, its Firebase project last.
func Issuers(trust tenant.Trust) []oidc.Issuer {
	var issuers []oidc.Issuer
	for _, issuer := range trust.Issuers {
		issuers = append(issuers, AsOIDC(issuer))
	}
	if trust.FirebaseProject != "" {
		issuers = append(issuers, oidc.Firebase(trust.FirebaseProject))
	}
	return issuers
}

// Vouches reports whether a tenant believes one of its Issuers when that calls an email verified.
// Its own Firebase project is believed for every domain.
func Vouches(trust tenant.Trust, issuer oidc.Issuer, email string) bool {
	if project := trust.OwnFirebaseProject(); project != "" && issuer.URL == oidc.Firebase(project).URL {
		return true
	}
	return slices.ContainsFunc(trust.Issuers, func(listed tenant.Issuer) bool {
		return AsOIDC(listed) == issuer && listed.VouchesFor(email)
	})
}

// AsOIDC returns what a verifier needs of an issuer.
func AsOIDC(issuer tenant.Issuer) oidc.Issuer {
	return oidc.Issuer{URL: issuer.URL, Audience: issuer.Audience, KeysURL: issuer.KeysURL}
}
