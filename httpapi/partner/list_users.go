package partner

import (
	"errors"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

type listRequest struct {
	users.Query
	withTotal bool
	// email, if set, asks for one user in place of a list.
	email *string
}

func readListRequest(q *input.Query) (list listRequest) {
	if q.Has("email") {
		list.email = new(input.Param(q, "email", "", input.AsIs, schema.Doc("Find the user with this address, in any case.")))
	}
	list.Query = input.UserQuery(q)
	list.withTotal = input.Param(q, "includeTotal", false, input.Flag, schema.Doc("Count all matches."))
	return list
}

type userPage struct {
	Users []views.User `json:"users"`
	rest.Paging
	Total int `json:"total,omitzero" minimum:"0"`
}

type noUser struct {
	User any `json:"user"`
}

// listReply is a userPage or, for an email, a userReply or a noUser.
type listReply struct{}

func init() {
	schema.Define[userPage]("UserPage")
	schema.Define[noUser]("NoUser", schema.Field("user", func(s *schema.Schema) { s.Type, s.Enum = "object", []any{nil} }))
	schema.Define[listReply]("", schema.OneOf(schema.Like[userPage], schema.Like[userReply], schema.Like[noUser]))
}

func (a API) listUsers(r *rest.Request, list listRequest) (*rest.Response[listReply], error) {
	if list.email != nil {
		return a.findUser(r, *list.email)
	}
	list.Tenant = r.Tenant
	page, err := a.Queries.Users.List(r.Context(), r.Caller, list.Query)
	if err != nil || !list.withTotal {
		return rest.CaseOf[listReply](rest.List[userPage](page, nil)), err
	}
	total, err := a.Queries.Users.Count(r.Context(), r.Caller, list.Filter)
	return rest.CaseOf[listReply](rest.List[userPage](page, &total)), err
}

func (a API) findUser(r *rest.Request, email string) (*rest.Response[listReply], error) {
	u, err := a.Queries.Users.FindByEmail(r.Context(), r.Caller, r.Tenant, input.EmailInQuery(email))
	if errors.Is(err, user.ErrNotFound) {
		return rest.CaseOf[listReply](rest.Respond(noUser{})), nil
	}
	return rest.CaseOf[listReply](rest.Document[userReply](u.Document)).WithETag(u.Revision), err
}
