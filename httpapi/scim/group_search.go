package scim

import (
	"errors"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/groups"
)

var groupOrders = map[string]func(a, b groups.Group) int{
	"":                  func(a, b groups.Group) int { return a.CreatedAt.Compare(b.CreatedAt) },
	"meta.created":      func(a, b groups.Group) int { return a.CreatedAt.Compare(b.CreatedAt) },
	"meta.lastModified": func(a, b groups.Group) int { return a.UpdatedAt.Compare(b.UpdatedAt) },
	"externalId":        func(a, b groups.Group) int { return strings.Compare(a.Details.ExternalID, b.Details.ExternalID) },
	"displayName": func(a, b groups.Group) int {
		return strings.Compare(domain.Fold(a.Details.Name), domain.Fold(b.Details.Name))
	},
}

// searchGroups tests each of the tenant's teams, with those of its members whom the filter names.
func (a API) searchGroups(r *rest.Request, s search) (*rest.Response[listResponse], error) {
	order := groupOrders[s.sortBy.String()]
	if order == nil {
		return nil, cannotSort(s.sortBy)
	}
	members, err := a.namedMembers(r, s.filter)
	if err != nil {
		return nil, err
	}
	teams, err := a.Queries.Groups.All(r.Context(), r.Caller, r.Tenant, group.Team)
	if err != nil {
		return nil, err
	}
	if s.filter != nil {
		teams = slices.DeleteFunc(teams, func(g groups.Group) bool {
			return !resource.Group.Matches(s.filter, a.describeGroup(r, g, members[g.ID], ""))
		})
	}
	slices.SortStableFunc(teams, order)
	if s.descending {
		slices.Reverse(teams)
	}
	return respondWithList(len(teams), s.offset+1, rendered(page(s, teams), func(g groups.Group) (resource.Object, error) {
		described, err := a.renderGroup(r, s.selection, g)
		return s.selection.Trim(described), err
	})), nil
}

// namedMembers returns, by the id of each of their groups, the users whom a filter names.
func (a API) namedMembers(r *rest.Request, expr filter.Expr) (map[string][]string, error) {
	ids, err := membersInFilter(expr)
	if err != nil {
		return nil, err
	}
	members := map[string][]string{}
	for _, id := range ids {
		p, err := a.Queries.Users.GetPerson(r.Context(), r.Caller, r.Tenant, id)
		if err != nil && !errors.Is(err, user.ErrNotFound) {
			return nil, err
		}
		for _, groupID := range p.Groups {
			members[groupID] = append(members[groupID], id)
		}
	}
	return members, nil
}

func membersInFilter(expr filter.Expr) (ids []string, _ error) {
	var parts []filter.Expr
	var onMembers filter.Expr
	switch expr := expr.(type) {
	case filter.And:
		parts = expr
	case filter.Or:
		parts = expr
	case filter.Not:
		parts = []filter.Expr{expr.Expr}
	case filter.ValuePath:
		if expr.Path == "members" {
			onMembers = expr.Expr
		}
	case filter.Term:
		if strings.HasPrefix(string(expr.Path), "members") {
			onMembers = expr
		}
	}
	if onMembers != nil {
		ids, ok := idsNamed(onMembers)
		if !ok {
			return nil, resource.InvalidFilter.Errorf(`a filter can only name members by id, as in members[value eq "ID"]`)
		}
		return ids, nil
	}
	for _, part := range parts {
		more, err := membersInFilter(part)
		if err != nil {
			return nil, err
		}
		ids = append(ids, more...)
	}
	return ids, nil
}
