package scim

import (
	"fmt"
	"maps"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
)

// userVersion names the status too, since a reactivation raises no revision.
func userVersion(u user.User) string { return fmt.Sprintf(`W/"%d-%s"`, u.Revision, u.AccountStatus()) }

// renderUser returns a whole user, but reads their groups only if they are selected.
func (a API) renderUser(r *rest.Request, s resource.Selection, id string, u user.User) (resource.Object, error) {
	attributes := userAttributes(id, u)
	attributes["active"] = isActive(u)
	if s.Shows("groups") {
		found, err := a.Queries.Groups.Of(r.Context(), r.Tenant, u)
		if err != nil {
			return nil, err
		}
		teams := []any{}
		for _, g := range found {
			if g.Kind == group.Team {
				teams = append(teams, resource.Object{
					"value": g.ID, "display": g.Details.Name, "$ref": a.location(r, resource.Group, g.ID),
				})
			}
		}
		attributes["groups"] = teams
	}
	return a.describe(r, resource.User, attributes, identity{id, userVersion(u), u.CreatedAt, u.UpdatedAt}), nil
}

func (a API) loadUser(r *rest.Request, s resource.Selection, id string) (resource.Object, error) {
	p, err := a.Queries.Users.GetPerson(r.Context(), r.Caller, r.Tenant, id)
	if err != nil {
		return nil, err
	}
	return a.renderUser(r, s, id, p.User)
}

func (a API) getUser(r *rest.Request, s resource.Selection) (*rest.Response[resourceBody], error) {
	described, err := a.loadUser(r, s, r.Var("userId"))
	return respond(r, s, described), err
}

func (a API) respondWithUser(
	r *rest.Request, s resource.Selection, applied users.Applied,
) (*rest.Response[resourceBody], error) {
	described, err := a.renderUser(r, s, applied.ID, applied.User)
	return respond(r, s, described), err
}

func (a API) createUser(r *rest.Request, s resource.Selection, sent resource.Object) (*rest.Response[resourceBody], error) {
	password, err := readPassword(sent["password"])
	if err != nil {
		return nil, err
	}
	if _, given := sent["active"]; !given {
		sent["active"] = true
	}
	applied, err := a.Commands.Users.Provision(r.Context(), r.Command(), users.Edit{
		Password: password,
		Row:      func(u user.User) (user.Row, error) { return replacement(u, sent) },
	})
	if err != nil {
		return nil, err
	}
	return a.respondWithUser(r, s, applied)
}

func (a API) replaceUser(r *rest.Request, s resource.Selection, sent resource.Object) (*rest.Response[resourceBody], error) {
	return a.editUser(r, s, sent["password"], func(u user.User) (user.Row, error) { return replacement(u, sent) })
}

// replacement returns the row of a POST or a PUT. Leaving out what a user is found by is no request to remove it.
func replacement(u user.User, sent resource.Object) (user.Row, error) {
	attributes := resource.Object{}
	present := userAttributes("", u)
	for _, name := range []string{"externalId", "emails"} {
		if value, ok := present[name]; ok {
			attributes[name] = value
		}
	}
	maps.Copy(attributes, sent)
	return userRow(u, attributes)
}

func (a API) patchUser(
	r *rest.Request, s resource.Selection, operations []resource.Operation,
) (*rest.Response[resourceBody], error) {
	var password any
	for _, o := range operations {
		if o.Path.String() != "password" {
			continue
		}
		if password = o.Value; password == nil {
			return nil, resource.Mutability.Errorf("password can be replaced, but not removed")
		}
	}
	id := r.Var("userId")
	return a.editUser(r, s, password, func(u user.User) (user.Row, error) {
		attributes, err := resource.User.Apply(userAttributes(id, u), operations)
		if err != nil {
			return user.Row{}, err
		}
		row, err := userRow(u, attributes)
		if attributes["userName"] == userName(id, u) { // A fallback does not become the user's own.
			row.SCIMUserName = domain.Change[user.SCIMUserName]{}
		}
		return row, err
	})
}

func (a API) editUser(
	r *rest.Request, s resource.Selection, sentPassword any, row func(user.User) (user.Row, error),
) (*rest.Response[resourceBody], error) {
	password, err := readPassword(sentPassword)
	if err != nil {
		return nil, err
	}
	applied, err := a.Commands.Users.Reprovision(r.Context(), r.Command(), r.Var("userId"), users.Edit{
		Password: password,
		Row: func(u user.User) (user.Row, error) {
			if err := checkVersion(r, userVersion(u)); err != nil {
				return user.Row{}, err
			}
			return row(u)
		},
	})
	if err != nil {
		return nil, err
	}
	return a.respondWithUser(r, s, applied)
}

func readPassword(sent any) (user.Password, error) {
	text, _ := sent.(string)
	if text == "" {
		return "", nil
	}
	password, err := input.PartnerPassword(text)
	if err != nil {
		return "", domain.Invalid("password", err.Error())
	}
	return password, nil
}

func (a API) deleteUser(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	p, err := a.Queries.Users.GetPerson(r.Context(), r.Caller, r.Tenant, r.Var("userId"))
	if err != nil {
		return nil, err
	}
	if err := checkVersion(r, userVersion(p.User)); err != nil {
		return nil, err
	}
	ref := command.UserRef{ID: p.ID}
	if isConditional(r) {
		ref.IfRevision = []int64{p.Revision}
	}
	_, err = a.Commands.Users.Delete(r.Context(), r.Command(), ref, false)
	return rest.Empty(), err
}
