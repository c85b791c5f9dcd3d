package accesstoken

import (
	"maps"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
)

// maxOrganisations keeps a token under 4 KiB, which fits a cookie and any proxy's limit on a header.
const maxOrganisations = 20

// Details is what a token says for the tenant's own services. Rollbook never reads it back.
type Details struct {
	Email         string
	EmailVerified bool
	Methods       []session.Method
	// Roles holds the user's role by the id of each organisation.
	Roles map[string]domain.Role
}

type detailClaims struct {
	Client        string                 `json:"client_id"`
	Email         string                 `json:"email,omitzero"`
	EmailVerified *bool                  `json:"email_verified,omitzero"`
	Methods       []session.Method       `json:"amr,omitempty"`
	Organisations map[string]domain.Role `json:"organizations,omitempty"`
	Truncated     bool                   `json:"organizations_truncated,omitzero"`
}

func (c Claims) details() detailClaims {
	claims := detailClaims{Client: c.Tenant}
	d := c.Details
	if d == nil {
		return claims
	}
	if d.Email != "" {
		claims.Email, claims.EmailVerified = d.Email, &d.EmailVerified
	}
	claims.Methods, claims.Organisations = d.Methods, maps.Clone(d.Roles)
	if claims.Truncated = len(d.Roles) > maxOrganisations; claims.Truncated {
		for _, id := range slices.Sorted(maps.Keys(d.Roles))[maxOrganisations:] {
			delete(claims.Organisations, id)
		}
	}
	return claims
}
