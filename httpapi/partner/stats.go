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
			Summary: "Count users, in all or by a value, at one time or over time",
			Auth:    read,
			Records: rest.RecordsUsersListed,
			Handler: rest.HandleWith(rest.Query(readStatsRequest), a.countUsers),
			Returns: "How many users match, and how many of them have each value; with `from`, a series of those counts.",
			Example: rest.Example{
				Response: `{"total": 12, "groups": [{"value": "pro", "count": 9}, {"value": null, "count": 3}]}`,
			},
			SlowQuery: true,
		},
		{
			ID: "listAttributes", Method: http.MethodGet, Path: client + "/stats/attributes",
			Summary: "List the attributes in use",
			Auth:    read,
			Records: rest.RecordsNothing,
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
	schema.Define[users.Point]("UserSeriesPoint")
	schema.Define[userSeries]("UserSeries")
	schema.Define[statsReply]("", schema.OneOf(schema.Like[users.Stats], schema.Like[userSeries]))
	schema.Define[users.AttributeStats]("AttributeStats")
	schema.Define[users.AttributeUse]("AttributeUse")
}

type statsRequest struct {
	users.Filter
	groupBy filter.Path
	series  *users.SeriesQuery
}

type userSeries struct {
	Series []users.Point `json:"series"`
}

// statsReply is a users.Stats or a userSeries.
type statsReply struct{}

func readStatsRequest(q *input.Query) statsRequest {
	f := input.UserFilter(q)
	return statsRequest{
		Filter: f,
		series: input.UserSeries(q, f),
		groupBy: input.Param(q, "groupBy", "", users.ParseGroupBy,
			schema.Doc("Count the users with each value at this path, such as attributes.plan.")),
	}
}

func (a API) countUsers(r *rest.Request, req statsRequest) (*rest.Response[statsReply], error) {
	if series := req.series; series != nil {
		series.Tenant, series.GroupBy = r.Tenant, req.groupBy
		points, err := a.Queries.Users.Series(r.Context(), r.Caller, *series)
		return rest.CaseOf[statsReply](rest.Respond(userSeries{points})), err
	}
	req.Tenant = r.Tenant
	stats, err := a.Queries.Users.Stats(r.Context(), r.Caller, req.Filter, req.groupBy)
	return rest.CaseOf[statsReply](rest.Respond(stats)), err
}

func (a API) listAttributes(r *rest.Request) (*rest.Response[users.AttributeStats], error) {
	stats, err := a.Queries.Users.Attributes(r.Context(), r.Caller, r.Tenant)
	return rest.Respond(stats), err
}
