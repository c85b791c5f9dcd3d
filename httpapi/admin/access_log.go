package admin

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/access"
)

func (a API) listAccessLog(r *rest.Request, query access.Query) (*rest.Response[access.Page], error) {
	page, err := a.Queries.Access.List(r.Context(), r.Caller, query)
	return rest.Respond(page), err
}
