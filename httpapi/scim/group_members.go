package scim

import (
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/readapi/filter"
)

// memberChanges is what a request's operations on members add up to.
type memberChanges struct {
	// joins is true for the users to add, and false for those to remove.
	joins map[string]bool
	// removesOthers says that every member who is not in joins is to be removed.
	removesOthers bool
}

func (c *memberChanges) apply(o resource.Operation) error {
	switch {
	case len(o.Path) > 1 || o.Filter != nil && o.Op != resource.Remove:
		return resource.Mutability.Errorf("a member can be added or removed, but not changed")
	case o.Filter != nil:
		ids, ok := idsNamed(o.Filter)
		if !ok {
			return resource.InvalidFilter.Errorf(`name the members to remove by id, as in members[value eq "ID"]`)
		}
		c.set(ids, false)
	case o.Op == resource.Replace || o.Value == nil:
		c.replace(idsIn(o.Value))
	default:
		c.set(idsIn(o.Value), o.Op == resource.Add)
	}
	return nil
}

func (c *memberChanges) set(ids []string, joins bool) {
	if c.joins == nil {
		c.joins = map[string]bool{}
	}
	for _, id := range ids {
		c.joins[id] = joins
	}
}

func (c *memberChanges) replace(ids []string) {
	*c = memberChanges{removesOthers: true}
	c.set(ids, true)
}

// startFrom leaves in joins only what turns the present members into the wanted ones.
func (c *memberChanges) startFrom(present []string) {
	for _, id := range present {
		if c.joins[id] {
			delete(c.joins, id)
		} else {
			c.joins[id] = false
		}
	}
}

func idsIn(members any) (ids []string) {
	for _, member := range resource.Elements(members) {
		ids = append(ids, resource.Text(member, "value"))
	}
	return ids
}

// idsNamed reads a filter that only lists values.
func idsNamed(expr filter.Expr) (ids []string, ok bool) {
	switch expr := expr.(type) {
	case filter.Or:
		for _, part := range expr {
			more, ok := idsNamed(part)
			if !ok {
				return nil, false
			}
			ids = append(ids, more...)
		}
		return ids, true
	case filter.Term:
		for _, value := range expr.Values {
			ids = append(ids, value.Text)
		}
		isValue := expr.Path == "value" || expr.Path == "members.value"
		return ids, isValue && (expr.Op == filter.Equal || expr.Op == filter.In)
	}
	return nil, false
}
