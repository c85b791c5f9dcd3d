package history

import (
	"maps"
	"slices"
)

const owner = "owner"

// checkAccess follows the roles through the log. An owner who was deleted no longer counts, though their grant may linger.
func (c *checker) checkAccess() {
	acknowledged := map[string][]Op{} // by position
	for _, op := range c.Ops {
		if op.Succeeded() && (op.Kind == Grant || op.Kind == Revoke) {
			acknowledged[op.Position] = append(acknowledged[op.Position], op)
		}
	}
	roles, deleted := map[string]map[string]string{}, map[string]bool{} // by organisation and grantee; by user
	checkOwned := func(org string, after Event) {
		for grantee, role := range roles[org] {
			if role == owner && !deleted[grantee] {
				return
			}
		}
		c.broken(Owned, "%s has no owner after %v", org, after)
	}
	for _, e := range c.Log {
		switch id := e.subject(); e.Type {
		case accessGranted, accessRevoked:
			if roles[id] == nil {
				roles[id] = map[string]string{}
			}
			roles[id][e.Grantee] = e.Role
			checkOwned(id, e)
		case userDeleted:
			deleted[id] = true
			for org, grants := range roles {
				if grants[id] == owner {
					checkOwned(org, e)
				}
			}
		}
		for _, op := range acknowledged[e.Position] {
			if e.subject() != op.Org || roles[op.Org][op.User] != op.Role {
				c.broken(Durable, "%v\ndoes not hold at its position, where the log has %v", op, e)
			}
		}
		delete(acknowledged, e.Position)
	}
	for _, op := range slices.Concat(slices.Collect(maps.Values(acknowledged))...) {
		c.broken(Durable, "%v\nhas the position %q, which is not in the log", op, op.Position)
	}
	for org := range roles {
		if !slices.ContainsFunc(c.Users, func(u User) bool { return slices.Contains(c.Owners[org], u.ID) }) {
			c.broken(Owned, "in the end, no user is among the owners of %s: %v", org, c.Owners[org])
		}
	}
}
