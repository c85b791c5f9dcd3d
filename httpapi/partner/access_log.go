package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/access"
)

func (a API) accessLogRoutes() []rest.Route {
	return []rest.Route{{
		ID: "listAccessLog", Method: http.MethodGet, Path: client + "/access-log",
		Summary: "List who read or changed users, and who failed to sign in",
		Auth:    a.require(domain.ReadHistory),
		Records: rest.RecordsHistoryRead,
		Handler: rest.HandleWith(rest.Query(input.AccessQuery), a.listAccessLog),
		Returns: "A page, newest first.",
	}}
}

func (a API) listAccessLog(r *rest.Request, query access.Query) (*rest.Response[access.Page], error) {
	query.Tenant = r.Tenant
	page, err := a.Queries.Access.List(r.Context(), r.Caller, query)
	return rest.Respond(page), err
}
