package partner

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/groups"
	"github.com/rollbook/rollbook/readmodel/views"
)

// groupAPI serves the groups of one kind. One is the reply that shows a group, and Page the one that lists them.
type groupAPI[One, Page any] struct {
	API
	kind group.Kind
	wrap func(views.Group) One
}

func (a groupAPI[One, Page]) refInPath(name string) rest.Input[group.Ref] {
	return rest.PathVar(name, func(id string) (group.Ref, error) { return group.ParseRef(a.kind, id) }, schema.UUID)
}

func (a groupAPI[One, Page]) list(r *rest.Request, query groups.Query) (*rest.Response[Page], error) {
	query.Tenant, query.Kind = r.Tenant, a.kind
	page, err := a.Queries.Groups.List(r.Context(), r.Caller, query)
	return rest.List[Page](page), err
}

func readGroupQuery(q *input.Query) groups.Query {
	return groups.Query{
		OrganizationID: input.Param(q, "organization_id", "", domain.ParseUUID,
			schema.UUID, schema.Doc("Only those of this organisation.")),
		Limit: input.Limit(q), Cursor: input.Cursor(q),
	}
}

func (a groupAPI[One, Page]) create(r *rest.Request, details group.Patch) (*rest.Response[One], error) {
	created, err := a.Commands.Groups.Create(r.Context(), r.Command(), a.kind, details)
	return a.show(created.ID, created.Group).WithPosition(created.Receipt), err
}

func (a groupAPI[One, Page]) get(r *rest.Request, ref group.Ref) (*rest.Response[One], error) {
	found, err := a.Queries.Groups.Get(r.Context(), r.Caller, r.Tenant, ref)
	return a.show(found.ID, found.Group), err
}

func (a groupAPI[One, Page]) patch(r *rest.Request, ref group.Ref, patch group.Patch) (*rest.Response[One], error) {
	patched, err := a.Commands.Groups.Patch(r.Context(), r.Command(), ref, patch)
	return a.show(patched.ID, patched.Group).WithPosition(patched.Receipt), err
}

func (a groupAPI[One, Page]) delete(r *rest.Request, ref group.Ref) (*rest.Response[rest.Success], error) {
	deleted, err := a.Commands.Groups.Delete(r.Context(), r.Command(), ref)
	return rest.Respond(rest.Succeeded).WithPosition(deleted.Receipt), err
}

func (a groupAPI[One, Page]) listMembers(
	r *rest.Request, ref group.Ref, query groups.MemberQuery,
) (*rest.Response[userPage], error) {
	query.Tenant, query.Group = r.Tenant, ref
	page, err := a.Queries.Groups.ListMembers(r.Context(), r.Caller, query)
	return rest.List[userPage](page), err
}

func readMemberQuery(q *input.Query) groups.MemberQuery {
	return groups.MemberQuery{Limit: input.Limit(q), Cursor: input.Cursor(q)}
}

func (a groupAPI[One, Page]) addMember(r *rest.Request, ref group.Ref) (*rest.Response[rest.Changed], error) {
	member := r.UserRef(r.Var("userId"))
	return rest.Acknowledge(a.Commands.Groups.AddMember(r.Context(), r.Command(), ref, member))
}

func (a groupAPI[One, Page]) removeMember(r *rest.Request, ref group.Ref) (*rest.Response[rest.Changed], error) {
	member := r.UserRef(r.Var("userId"))
	return rest.Acknowledge(a.Commands.Groups.RemoveMember(r.Context(), r.Command(), ref, member))
}

func (a groupAPI[One, Page]) show(id string, g group.Group) *rest.Response[One] {
	return rest.Respond(a.wrap(views.NewGroup(id, g)))
}

func readGroupPatch(f *input.Fields) group.Patch {
	return group.Patch{
		Name:           input.Text(f, "name", group.ParseName, schema.MaxLength(255)),
		OrganizationID: input.Text(f, "organization_id", domain.ParseUUID, schema.UUID),
	}
}
