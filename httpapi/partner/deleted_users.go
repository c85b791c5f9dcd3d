package partner

import (
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

func readDeleted(q *input.Query) bool {
	deleted := input.Param(q, "deleted", false, input.Flag, schema.Doc(
		"List the users who were deleted and not erased, the latest first. It goes only with `search`, `limit` "+
			"and `cursor`, and needs the scope write or audit."))
	if deleted {
		q.RefuseOthers("cannot be used together with deleted", "deleted", "search", "limit", "cursor")
	}
	return deleted
}

func (a API) listDeletedUsers(r *rest.Request, list users.Query) (*rest.Response[listReply], error) {
	page, err := a.Queries.Users.ListDeleted(r.Context(), r.Caller,
		users.DeletedQuery{Tenant: r.Tenant, Search: list.Search, Limit: list.Limit, Cursor: list.Cursor})
	return rest.CaseOf[listReply](rest.List[userPage](page)), err
}

func (a API) restoreUser(r *rest.Request) (*rest.Response[userReply], error) {
	id := r.Var("userId")
	restored, err := a.Commands.Users.Restore(r.Context(), r.Command(), id)
	return rest.Respond(userReply{views.NewUser(id, restored.User)}).WithChange(restored), err
}
