package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/users"
)

func (a API) statsRoutes() []rest.Route {
	read := a.require(domain.ReadUsers)
	return []rest.Route{
		{
			ID: "countUsers", Method: http.MethodGet, Path: client + "/stats/users",
			Summary: "Count users, in all or by a value",
			Auth:    read,
			Handler: rest.HandleWith(rest.Query(readStatsRequest), a.countUsers),
			Returns: "How many users match, and how many of them have each value.",
			Example: rest.Example{
				Response: `{"total": 12, "groups": [{"value": "pro", "count": 9}, {"value": null, "count": 3}]}`,
			},
			SlowQuery: true,
		},
		{
			ID: "listAttributes", Method: http.MethodGet, Path: client + "/stats/attributes",
			Summary: "List the attributes in use",
			Auth:    read,
			Handler: rest.Handle(a.listAttributes),
			Returns: "Each path at which some user has a value.",
			Example: rest.Example{
				Response: `{"attributes": [{"path": "attributes.plan", "types": ["string"], "count": 9}]}`,
			},
			SlowQuery: true,
		},
	}
}

func init() {
	schema.Define[users.Stats]("UserStats")
	schema.Define[users.Group]("UserGroup", schema.Field("value", func(s *schema.Schema) {
		*s = schema.Schema{Description: s.Description, Nullable: true}
	}))
	schema.Define[users.AttributeStats]("AttributeStats")
	schema.Define[users.AttributeUse]("AttributeUse")
}

type statsRequest struct {
	users.Filter
	groupBy filter.Path
}

func readStatsRequest(q *input.Query) statsRequest {
	return statsRequest{
		Filter: input.UserFilter(q),
		groupBy: input.Param(q, "groupBy", "", users.ParseGroupBy,
			schema.Doc("Count the users with each value at this path, such as attributes.plan.")),
	}
}

func (a API) countUsers(r *rest.Request, req statsRequest) (*rest.Response[users.Stats], error) {
	req.Tenant = r.Tenant
	stats, err := a.Queries.Users.Stats(r.Context(), r.Caller, req.Filter, req.groupBy)
	return rest.Respond(stats), err
}

func (a API) listAttributes(r *rest.Request) (*rest.Response[users.AttributeStats], error) {
	stats, err := a.Queries.Users.Attributes(r.Context(), r.Caller, r.Tenant)
	return rest.Respond(stats), err
}
