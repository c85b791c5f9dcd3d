package scim

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/rollbook/rollbook/commands/groups"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	readgroups "github.com/rollbook/rollbook/readapi/groups"
)

func teamRef(id string) group.Ref { return group.Ref{Kind: group.Team, ID: id} }

// groupVersion covers the members, whose changes are on their own streams.
func groupVersion(g readgroups.Group, members []string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q", g.Details.Name, g.Details.ExternalID, members))
	return fmt.Sprintf(`W/"%x"`, sum[:12])
}

// groupAttributes returns all that a client can write, except members.
func groupAttributes(g readgroups.Group) resource.Object {
	attributes := resource.Object{"displayName": g.Details.Name}
	if g.Details.ExternalID != "" {
		attributes["externalId"] = g.Details.ExternalID
	}
	return attributes
}

func (a API) describeGroup(r *rest.Request, g readgroups.Group, members []string, version string) resource.Object {
	attributes, elements := groupAttributes(g), make([]any, len(members))
	for i, id := range members {
		elements[i] = resource.Object{"value": id, "type": "User", "$ref": a.location(r, resource.User, id)}
	}
	attributes["members"] = elements
	return a.describe(r, resource.Group, attributes, identity{g.ID, version, g.CreatedAt, g.UpdatedAt})
}

// renderGroup reads the members only if they are selected. Without them, a group has no version.
func (a API) renderGroup(r *rest.Request, s resource.Selection, g readgroups.Group) (resource.Object, error) {
	if !s.Shows("members") {
		return a.describeGroup(r, g, nil, ""), nil
	}
	members, err := a.memberIDs(r, g)
	return a.describeGroup(r, g, members, groupVersion(g, members)), err
}

func (a API) memberIDs(r *rest.Request, g readgroups.Group) ([]string, error) {
	return a.Queries.Groups.MemberIDs(r.Context(), r.Caller, r.Tenant, g.ID)
}

// findGroup returns the team in the path, if it has the version that a write asks for.
func (a API) findGroup(r *rest.Request) (readgroups.Group, error) {
	ref, err := group.ParseRef(group.Team, r.Var("teamId"))
	if err != nil {
		return readgroups.Group{}, err
	}
	g, err := a.Queries.Groups.Get(r.Context(), r.Caller, r.Tenant, ref)
	if err != nil || !isConditional(r) {
		return g, err
	}
	members, err := a.memberIDs(r, g)
	if err != nil {
		return g, err
	}
	return g, checkVersion(r, groupVersion(g, members))
}

func (a API) getGroup(r *rest.Request, s resource.Selection) (*rest.Response[resourceBody], error) {
	g, err := a.findGroup(r)
	if err != nil {
		return nil, err
	}
	described, err := a.renderGroup(r, s, g)
	return respond(r, s, described), err
}

func (a API) respondWithGroup(
	r *rest.Request, s resource.Selection, changed groups.GroupReceipt,
) (*rest.Response[resourceBody], error) {
	described, err := a.renderGroup(r, s, readgroups.Group{ID: changed.ID, Group: changed.Group})
	return respond(r, s, described), err
}

func (a API) createGroup(r *rest.Request, s resource.Selection, sent resource.Object) (*rest.Response[resourceBody], error) {
	details, err := groupPatch(group.Details{}, sent)
	if err != nil {
		return nil, err
	}
	created, err := a.Commands.Groups.CreateWithMembers(r.Context(), r.Command(), group.Team, details, idsIn(sent["members"]))
	if err != nil {
		return nil, err
	}
	return a.respondWithGroup(r, s, created)
}

func (a API) replaceGroup(r *rest.Request, s resource.Selection, sent resource.Object) (*rest.Response[resourceBody], error) {
	g, err := a.findGroup(r)
	if err != nil {
		return nil, err
	}
	var members memberChanges
	members.replace(idsIn(sent["members"]))
	attributes := groupAttributes(g)
	maps.Copy(attributes, sent)
	changed, err := a.changeGroup(r, g, attributes, members)
	if err != nil {
		return nil, err
	}
	return a.respondWithGroup(r, s, changed)
}

func (a API) patchGroup(r *rest.Request, operations []resource.Operation) (*rest.Response[rest.NoJSON], error) {
	g, err := a.findGroup(r)
	if err != nil {
		return nil, err
	}
	var members memberChanges
	var others []resource.Operation
	for _, o := range operations {
		if o.Path[0].Name != "members" {
			others = append(others, o)
		} else if err := members.apply(o); err != nil {
			return nil, err
		}
	}
	attributes, err := resource.Group.Apply(groupAttributes(g), others)
	if err != nil {
		return nil, err
	}
	_, err = a.changeGroup(r, g, attributes, members)
	return rest.Empty(), err
}

// changeGroup reads the present members only to replace them, so a patch costs no more in a large group.
func (a API) changeGroup(
	r *rest.Request, g readgroups.Group, attributes resource.Object, members memberChanges,
) (groups.GroupReceipt, error) {
	details, err := groupPatch(g.Details, attributes)
	if err != nil {
		return groups.GroupReceipt{}, err
	}
	if members.removesOthers {
		present, err := a.memberIDs(r, g)
		if err != nil {
			return groups.GroupReceipt{}, err
		}
		members.startFrom(present)
	}
	update := groups.Update{Details: details}
	for _, id := range slices.Sorted(maps.Keys(members.joins)) {
		if members.joins[id] {
			update.Add = append(update.Add, id)
		} else {
			update.Remove = append(update.Remove, id)
		}
	}
	return a.Commands.Groups.Update(r.Context(), r.Command(), teamRef(g.ID), update)
}

// groupPatch names only what differs, so that it undoes no change that came between.
func groupPatch(from group.Details, to resource.Object) (patch group.Patch, _ error) {
	problems := domain.Problems{}
	if resource.Text(to, "displayName") != from.Name {
		patch.Name = parseField(to, "displayName", group.ParseName, problems)
	}
	if resource.Text(to, "externalId") != from.ExternalID {
		patch.ExternalID = parseField(to, "externalId", group.ParseExternalID, problems)
	}
	return patch, problems.Err()
}

func (a API) deleteGroup(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	g, err := a.findGroup(r)
	if err != nil {
		return nil, err
	}
	_, err = a.Commands.Groups.Delete(r.Context(), r.Command(), teamRef(g.ID))
	return rest.Empty(), err
}
