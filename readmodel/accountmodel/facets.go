// Package accountmodel defines the read model of accounts, and the facets that they are listed by.
// Changing any result means raising the version of the accounts projection.
package accountmodel

import (
	"slices"

	"github.com/rollbook/rollbook/domain/account"
)

// Shared is the facet of every account that is no user's own.
const Shared = "shared"

// Filter selects accounts. An empty field selects all.
type Filter struct {
	Type   account.Type
	Status account.Status
	Flag   string
}

// Facet returns the narrowest facet that every selected account has. It is empty where the
// filter selects ordinary users' accounts, which have no facets.
func (f Filter) Facet() string {
	switch {
	case f.Flag != "":
		return "flag " + f.Flag
	case f.Status != "" && f.Status != account.StatusActive:
		return "status " + string(f.Status)
	case f.Type != "" && f.Type != account.TypePersonal:
		return "type " + string(f.Type)
	}
	return ""
}

// Facets returns all facets of an account.
func Facets(a account.Account) []string {
	facets := []string{Filter{Type: a.Standing.Type}.Facet(), Filter{Status: a.Standing.Status}.Facet()}
	for _, flag := range a.Standing.Flags {
		facets = append(facets, Filter{Flag: flag}.Facet())
	}
	if a.Opened {
		facets = append(facets, Shared)
	}
	return slices.DeleteFunc(facets, func(facet string) bool { return facet == "" })
}
