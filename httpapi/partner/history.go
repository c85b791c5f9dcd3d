package partner

import (
	"context"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
)

func (a API) historyRoutes() []rest.Route {
	const client = "/api/client/{clientId}"
	audit := a.admit(domain.ReadHistory)
	return []rest.Route{
		{Method: http.MethodGet, Path: client + "/events", Admit: audit, Handle: a.listEvents, Query: []string{
			"userId", "email", "actor", "type", "from", "to", "after", "limit",
		}},
		{
			Method: http.MethodGet, Path: client + "/users/{userId}/history", Query: []string{"after", "limit"},
			Admit: audit, Handle: timeline("userId", a.Queries.History.UserHistory),
		},
		{
			Method: http.MethodGet, Path: client + "/accounts/{accountId}/history", Query: []string{"after", "limit"},
			Admit: audit, Handle: timeline("accountId", a.Queries.History.AccountHistory),
		},
		{Method: http.MethodGet, Path: client + "/audit/checkpoint", Admit: audit, Handle: a.checkpoint},
		{Method: http.MethodGet, Path: client + "/audit/export", Admit: audit, Handle: a.export},
	}
}

func timeline(
	idInPath string, ask func(context.Context, domain.Caller, history.TimelineQuery) (history.Page[history.Entry], error),
) func(*rest.Request) (rest.Reply, error) {
	return func(r *rest.Request) (rest.Reply, error) {
		query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) history.TimelineQuery {
			return history.TimelineQuery{Tenant: r.Tenant, ID: r.Var(idInPath), After: readAfter(q), Limit: input.Limit(q)}
		})
		if err != nil {
			return rest.Reply{}, err
		}
		page, err := ask(r.Context(), r.Caller, query)
		return rest.JSON(http.StatusOK, page), err
	}
}

func readAfter(q *input.Query) history.Position {
	return input.Param(q, "after", history.Position{}, history.ParsePosition)
}

func (a API) checkpoint(r *rest.Request) (rest.Reply, error) {
	signed, err := a.Queries.History.Checkpoint(r.Context(), r.Caller, r.Tenant)
	return rest.JSON(http.StatusOK, signed), err
}

func (a API) export(r *rest.Request) (rest.Reply, error) {
	return rest.Download("application/x-ndjson", func(ctx context.Context, to io.Writer) error {
		return a.Queries.History.Export(ctx, r.Caller, r.Tenant, to)
	}), nil
}
