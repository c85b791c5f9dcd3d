package partner

import (
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/users"
)

type listRequest struct {
	users.Query
	withTotal bool
	// email, if set, asks for one user in place of a list.
	email *string
}

func (a API) listUsers(r *rest.Request) (rest.Reply, error) {
	list, err := input.ReadQuery(r.URL.RawQuery, readListRequest)
	if err != nil {
		return rest.Reply{}, err
	}
	if list.email != nil {
		return a.findUser(r, *list.email)
	}
	list.Tenant = r.Tenant
	page, err := a.Queries.Users.List(r.Context(), r.Caller, list.Query)
	if err != nil || !list.withTotal {
		return rest.List("users", page, nil), err
	}
	total, err := a.Queries.Users.Count(r.Context(), r.Caller, list.Filter)
	return rest.List("users", page, &total), err
}

func readListRequest(q *input.Query) listRequest {
	list := listRequest{Query: input.UserQuery(q), withTotal: input.Param(q, "includeTotal", false, input.Flag)}
	if q.Has("email") {
		list.email = new(input.Param(q, "email", "", input.AsIs))
	}
	return list
}
