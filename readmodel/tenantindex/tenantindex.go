// Package tenantindex computes the marks by which a request that names no tenant is traced to one.
// Changing any result means raising the version of the tenants projection.
package tenantindex

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

// Mark is something that a request shows and that a tenant has configured.
type Mark string

// Possible reports whether any tenant could have the mark, and so whether it is fit to look up.
func (m Mark) Possible() bool {
	const mostBytes = 2500
	return len(m) <= mostBytes && domain.CheckText(string(m)) == nil
}

// Host is the mark of a request's host name.
func Host(name string) Mark { return Mark("host " + name) }

// Origin is the mark of a browser's origin.
func Origin(origin string) Mark { return Mark("origin " + origin) }

// Issuer is the mark of an ID token.
func Issuer(url, audience string) Mark { return Mark("issuer " + url + " " + audience) }

// Marks returns all marks of a tenant.
func Marks(s tenant.Settings) []Mark {
	var marks []Mark
	if s.Site.Host != "" {
		marks = append(marks, Host(s.Site.Host))
	}
	for _, origin := range s.Site.Origins {
		marks = append(marks, Origin(origin))
	}
	for _, issuer := range Issuers(s.Trust) {
		marks = append(marks, Issuer(issuer.URL, issuer.Audience))
	}
	slices.Sort(marks)
	return slices.Compact(marks)
}

// Issuers returns all issuers that a tenant trusts, its Firebase project last.
func Issuers(trust tenant.Trust) []oidc.Issuer {
	var issuers []oidc.Issuer
	for _, issuer := range trust.Issuers {
		issuers = append(issuers, asOIDC(issuer))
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
		return asOIDC(listed) == issuer && listed.VouchesFor(email)
	})
}

func asOIDC(issuer tenant.Issuer) oidc.Issuer {
	return oidc.Issuer{URL: issuer.URL, Audience: issuer.Audience, KeysURL: issuer.KeysURL}
}
