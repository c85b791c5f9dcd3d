package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/groups"
	"github.com/rollbook/rollbook/readmodel/views"
)

// groupAPI serves the groups of one kind, whose name is also that of the field in a reply.
type groupAPI struct {
	API
	kind group.Kind
	// idVar names the id in a path.
	idVar string
}

func (a API) groupRoutes(kind group.Kind, all, idVar string) []rest.Route {
	g, one := groupAPI{API: a, kind: kind, idVar: idVar}, all+"/{"+idVar+"}"
	read, write := a.admit(domain.ReadUsers), a.admit(domain.WriteUsers)
	return []rest.Route{
		{Method: http.MethodGet, Path: all, Admit: read, Handle: g.list, Query: paged("organization_id")},
		{Method: http.MethodPost, Path: all, Admit: write, Handle: g.create},
		{Method: http.MethodGet, Path: one, Admit: read, Handle: g.inPath(g.get)},
		{Method: http.MethodPatch, Path: one, Admit: write, Handle: g.inPath(g.patch)},
		{Method: http.MethodDelete, Path: one, Admit: write, Handle: g.inPath(g.delete), NoBody: true},
		{Method: http.MethodGet, Path: one + "/members", Admit: read, Handle: g.inPath(g.listMembers), Query: paged()},
		{Method: http.MethodPut, Path: one + "/members/{userId}", Admit: write, Handle: g.inPath(g.addMember), NoBody: true, Owner: userInPath},
		{Method: http.MethodDelete, Path: one + "/members/{userId}", Admit: write, Handle: g.inPath(g.removeMember), NoBody: true, Owner: userInPath},
	}
}

func (a groupAPI) inPath(handle func(*rest.Request, group.Ref) (rest.Reply, error)) func(*rest.Request) (rest.Reply, error) {
	return func(r *rest.Request) (rest.Reply, error) {
		ref, err := group.ParseRef(a.kind, r.Var(a.idVar))
		if err != nil {
			return rest.Reply{}, err
		}
		return handle(r, ref)
	}
}

func (a groupAPI) list(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) groups.Query {
		return groups.Query{
			Tenant: r.Tenant, Kind: a.kind, OrganizationID: input.Param(q, "organization_id", "", domain.ParseUUID),
			Limit: input.Limit(q), Cursor: input.Cursor(q),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	page, err := a.Queries.Groups.List(r.Context(), r.Caller, query)
	return rest.List(string(a.kind)+"s", page, nil), err
}

func (a groupAPI) create(r *rest.Request) (rest.Reply, error) {
	details, err := input.Read(r.Content, a.readPatch)
	if err != nil {
		return rest.Reply{}, err
	}
	created, err := a.Commands.Groups.Create(r.Context(), r.Command(), a.kind, details)
	return a.reply(http.StatusCreated, created.ID, created.Group).Wrote(created.Receipt), err
}

func (a groupAPI) get(r *rest.Request, ref group.Ref) (rest.Reply, error) {
	found, err := a.Queries.Groups.Get(r.Context(), r.Caller, r.Tenant, ref)
	return a.reply(http.StatusOK, found.ID, found.Group), err
}

func (a groupAPI) patch(r *rest.Request, ref group.Ref) (rest.Reply, error) {
	patch, err := input.Read(r.Content, a.readPatch)
	if err != nil {
		return rest.Reply{}, err
	}
	patched, err := a.Commands.Groups.Patch(r.Context(), r.Command(), ref, patch)
	return a.reply(http.StatusOK, patched.ID, patched.Group).Wrote(patched.Receipt), err
}

func (a groupAPI) delete(r *rest.Request, ref group.Ref) (rest.Reply, error) {
	deleted, err := a.Commands.Groups.Delete(r.Context(), r.Command(), ref)
	return rest.JSON(http.StatusOK, success{true}).Wrote(deleted.Receipt), err
}

func (a groupAPI) listMembers(r *rest.Request, ref group.Ref) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) groups.MemberQuery {
		return groups.MemberQuery{Tenant: r.Tenant, Group: ref, Limit: input.Limit(q), Cursor: input.Cursor(q)}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	page, err := a.Queries.Groups.ListMembers(r.Context(), r.Caller, query)
	return rest.List("users", page, nil), err
}

func (a groupAPI) addMember(r *rest.Request, ref group.Ref) (rest.Reply, error) {
	return changed(a.Commands.Groups.AddMember(r.Context(), r.Command(), ref, r.UserRef(r.Var("userId"))))
}

func (a groupAPI) removeMember(r *rest.Request, ref group.Ref) (rest.Reply, error) {
	return changed(a.Commands.Groups.RemoveMember(r.Context(), r.Command(), ref, r.UserRef(r.Var("userId"))))
}

func (a groupAPI) reply(status int, id string, g group.Group) rest.Reply {
	return rest.JSON(status, map[group.Kind]views.Group{a.kind: views.NewGroup(id, g)})
}

func (a groupAPI) readPatch(f *input.Fields) group.Patch {
	p := group.Patch{Name: input.Text(f, "name", group.ParseName), OrganizationID: input.Text(f, "organization_id", domain.ParseUUID)}
	if a.kind == group.Team {
		p.AthleteSubscriptions = input.Int(f, "athlete_subscriptions", group.ParseSubscriptions)
		p.ManagerSubscriptions = input.Int(f, "athlete_manager_subscriptions", group.ParseSubscriptions)
		p.Gender, p.SportID = input.Text(f, "gender", group.ParseGender), input.Text(f, "sport_id", domain.ParseUUID)
	}
	return p
}
