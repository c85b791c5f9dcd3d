package partner

import (
	"net/http"
	"strings"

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
	// noun names the kind in prose and in paths, and title in the ids of operations.
	noun, title string
	// pathVar names the variable that holds a group's id.
	pathVar string
	body    rest.Input[group.Patch]
	example rest.Example
	wrap    func(views.Group) One
}

func (a groupAPI[One, Page]) routes() []rest.Route {
	all := client + "/" + strings.ReplaceAll(a.noun, " ", "-") + "s"
	one := all + "/{" + a.pathVar + "}"
	ref := rest.PathVar(a.pathVar, func(id string) (group.Ref, error) { return group.ParseRef(a.kind, id) }, schema.UUID)
	read, write := a.require(domain.ReadUsers), a.require(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "list" + a.title + "s", Method: http.MethodGet, Path: all,
			Summary: "List " + a.noun + "s, oldest first",
			Auth:    read,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Query(readGroupQuery), a.list),
			Returns: "A page.",
		},
		{
			ID: "create" + a.title, Method: http.MethodPost, Path: all,
			Summary: "Create a " + a.noun,
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(a.body, a.create),
			Status:  http.StatusCreated,
			Returns: "The new " + a.noun + ".",
			Errors:  []int{http.StatusConflict},
			Example: a.example,
		},
		{
			ID: "get" + a.title, Method: http.MethodGet, Path: one,
			Summary: "Get a " + a.noun,
			Auth:    read,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(ref, a.get),
			Returns: "The " + a.noun + ".",
		},
		{
			ID: "patch" + a.title, Method: http.MethodPatch, Path: one,
			Summary: "Change a " + a.noun + ", by a merge patch",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWithBoth(ref, a.body, a.patch),
			Returns: "The " + a.noun + ".",
		},
		{
			ID: "delete" + a.title, Method: http.MethodDelete, Path: one,
			Summary: "Delete a " + a.noun + " and its memberships",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(ref, a.delete),
			Returns: "It is gone.",
			NoBody:  true,
		},
		{
			ID: "list" + a.title + "Members", Method: http.MethodGet, Path: one + "/members",
			Summary: "List the members, by id",
			Auth:    read,
			Records: rest.RecordsUsersListed,
			Handler: rest.HandleWithBoth(ref, rest.Query(readMemberQuery), a.listMembers),
			Returns: "A page of users.",
		},
		{
			ID: "add" + a.title + "Member", Method: http.MethodPut, Path: one + "/members/{userId}",
			Summary: "Add a member; a user is in at most 100 teams and training groups",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(ref, a.addMember),
			Returns: "The change is stored, and every read shows it.",
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
			NoBody:  true,
		},
		{
			ID: "remove" + a.title + "Member", Method: http.MethodDelete, Path: one + "/members/{userId}",
			Summary: "Remove a member",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(ref, a.removeMember),
			Returns: "The change is stored, and every read shows it.",
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
			NoBody:  true,
		},
	}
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
