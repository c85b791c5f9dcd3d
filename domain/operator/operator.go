// Package operator says how an operator is kept: as a user of domain.OperatorsTenant, whose attributes hold their access.
// Users cannot change their own attributes, and the tenant has no stream, so it has no keys, apps or webhooks.
package operator

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// MaxTenants bounds the list of an operator who is limited to some.
const MaxTenants = 200

const (
	roleAttribute    = "role"
	tenantsAttribute = "clients"
)

// The refusals that concern an operator.
var (
	ErrNotFound = domain.Errorf(domain.CodeNotFound, "operator not found")
	ErrExists   = domain.Errorf(domain.CodeConflict, "an operator with this email already exists")
)

// Settings returns the settings of the operators' tenant, which nobody can change.
func Settings() tenant.Settings {
	const workingDay = 8 * 60 * 60
	return tenant.Settings{
		Name:        "Rollbook console",
		SelfSignUp:  new(false),
		MFA:         tenant.MFARequired,
		SelfService: tenant.SelfServiceNobody,
		Lifetimes:   tenant.Lifetimes{CookieSeconds: workingDay},
	}
}

// New is an operator who is being added.
type New struct {
	Email  user.Email
	Name   string
	Access Patch
}

// PersonalInfo splits the name into the two parts that the account page shows.
func (n New) PersonalInfo() user.PersonalInfo {
	first, last, _ := strings.Cut(n.Name, " ")
	return user.PersonalInfo{FirstName: first, LastName: last}
}

// Patch changes an operator's access. Removing Tenants lifts the limit.
type Patch struct {
	Role    domain.Change[domain.OperatorRole]
	Tenants domain.Change[[]string]
}

// Attributes returns the patch as a merge patch of a user's attributes.
func (p Patch) Attributes() freeform.Object {
	attributes := freeform.Object{}
	if role, given := p.Role.Get(); given {
		attributes[roleAttribute] = string(role)
	}
	if ids, given := p.Tenants.Get(); given {
		list := make([]any, len(ids))
		for i, id := range ids {
			list[i] = id
		}
		attributes[tenantsAttribute] = list
	} else if p.Tenants.Removes() {
		attributes[tenantsAttribute] = nil
	}
	return attributes
}

// Of returns the operator that a user of the operators' tenant is.
func Of(u user.User) domain.Operator {
	o := domain.Operator{Name: u.Profile.DisplayName, Email: string(u.Email)}
	role, _ := u.Attributes[roleAttribute].(string)
	o.Role = domain.OperatorRole(role)
	ids, _ := u.Attributes[tenantsAttribute].([]any)
	for _, id := range ids {
		o.Tenants = append(o.Tenants, fmt.Sprint(id))
	}
	return o
}

// ParseTenants refuses an empty list, so that a script's empty variable does not give every tenant.
func ParseTenants(list []string) (ids []string, _ error) {
	switch {
	case len(list) == 0:
		return nil, errors.New("must name at least one client, or be null for all of them")
	case len(list) > MaxTenants:
		return nil, fmt.Errorf("must name at most %d clients", MaxTenants)
	}
	for _, s := range list {
		id, err := tenant.ParseID(s)
		if err != nil {
			return nil, fmt.Errorf("holds %.80q, which %w", s, err)
		}
		ids = append(ids, id)
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}
