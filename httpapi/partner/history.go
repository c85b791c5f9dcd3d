package partner

import (
	"context"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/audit"
)

// tampered describes the 409 of a route that reads the log.
const tampered = "An event is no longer in the log as it was written."

func (a API) historyRoutes() []rest.Route {
	auditor := a.require(domain.ReadHistory)
	return []rest.Route{
		{
			ID: "listEvents", Method: http.MethodGet, Path: client + "/events",
			Summary: "List or follow the client's events",
			Auth:    auditor,
			Records: rest.RecordsHistoryRead,
			Handler: rest.HandleWith(rest.Query(readFeedRequest), a.listEvents),
			Returns: "A page, oldest first. With Accept: text/event-stream, each event as a message whose id is " +
				"its position; revoked ends the stream.",
			Params:    []schema.Parameter{schema.Header("Last-Event-ID", "Takes the place of after.")},
			Example:   listEventsExample,
			Responses: map[int]string{409: tampered},
		},
		{
			ID: "getUserHistory", Method: http.MethodGet, Path: oneUser + "/history",
			Summary:   "List a user's events, with what each changed",
			Auth:      auditor,
			Records:   rest.RecordsHistoryRead,
			Handler:   rest.HandleWith(rest.Query(input.TimelineQuery), a.userHistory),
			Returns:   "A page, oldest first.",
			Responses: map[int]string{409: tampered},
		},
		{
			ID: "getAccountHistory", Method: http.MethodGet, Path: client + "/accounts/{accountId}/history",
			Summary:   "List an account's events, with what each changed",
			Auth:      auditor,
			Records:   rest.RecordsHistoryRead,
			Handler:   rest.HandleWith(rest.Query(input.TimelineQuery), a.accountHistory),
			Returns:   "A page, oldest first.",
			Responses: map[int]string{409: tampered},
		},
		{
			ID: "getCheckpoint", Method: http.MethodGet, Path: client + "/audit/checkpoint",
			Summary: "Get a signed size and Merkle root of the client's log",
			Auth:    auditor,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.checkpoint),
			Returns: "The checkpoint.",
		},
		{
			ID: "exportEvents", Method: http.MethodGet, Path: client + "/audit/export",
			Summary:   "Export the client's log, for rollbook audit verify",
			Auth:      auditor,
			Records:   rest.RecordsExport,
			Handler:   rest.HandleRaw(a.export),
			Returns:   "An event to a line, with its stored bytes. The last line also has the proof.",
			Produces:  "application/x-ndjson",
			Responses: map[int]string{409: tampered},
		},
	}
}

type historyPage = history.Page[history.Entry]

func (a API) userHistory(r *rest.Request, query history.TimelineQuery) (*rest.Response[historyPage], error) {
	query.Tenant, query.ID = r.Tenant, r.Var("userId")
	page, err := a.Queries.Access.UserHistory(r.Context(), r.Caller, query)
	return rest.Respond(page), err
}

func (a API) accountHistory(r *rest.Request, query history.TimelineQuery) (*rest.Response[historyPage], error) {
	query.Tenant, query.ID = r.Tenant, r.Var("accountId")
	page, err := a.Queries.Access.AccountHistory(r.Context(), r.Caller, query)
	return rest.Respond(page), err
}

func (a API) checkpoint(r *rest.Request) (*rest.Response[audit.Checkpoint], error) {
	signed, err := a.Queries.History.Checkpoint(r.Context(), r.Caller, r.Tenant)
	return rest.Respond(signed), err
}

func (a API) export(r *rest.Request) (rest.Reply, error) {
	return rest.Download("application/x-ndjson", func(ctx context.Context, to io.Writer) error {
		return a.Queries.History.Export(ctx, r.Caller, r.Tenant, to)
	}), nil
}
