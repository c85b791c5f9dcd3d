package partner

import (
	"context"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

// recheckAfter is how long a live feed goes on before it looks whether its credential still holds.
const recheckAfter = 400 * time.Millisecond

type feedRequest struct {
	history.FeedQuery
	email user.Email
}

func readFeedRequest(q *input.Query) feedRequest {
	request := feedRequest{FeedQuery: input.FeedFilters(q)}
	email := input.Param(q, "email", "", input.AsIs, schema.Doc("As userId, for the user who has this address now."))
	if request.email = input.EmailInQuery(email); request.email != "" && q.Has("userId") {
		q.Refuse("email", "cannot be used together with userId")
	}
	request.After, request.Limit = input.After(q), input.Limit(q)
	return request
}

type eventPage = history.Page[views.Event]

func (a API) listEvents(r *rest.Request, request feedRequest) (*rest.Response[eventPage], error) {
	query, err := a.feedQuery(r, request)
	if err != nil {
		return nil, err
	}
	// The document describes the stream in words: as a second media type, it would spoil the types of generated clients.
	if strings.Contains(strings.ToLower(r.Header.Get("Accept")), "text/event-stream") {
		stream := rest.Events(func(ctx context.Context, out *rest.EventStream) error {
			return a.follow(ctx, *r, query, out)
		})
		return rest.As[eventPage](stream), nil
	}
	page, err := a.Queries.Access.Feed(r.Context(), r.Caller, query)
	return rest.Respond(page), err
}

// feedQuery completes a request's query with its tenant, its Last-Event-ID and the user whom its email names.
func (a API) feedQuery(r *rest.Request, request feedRequest) (query history.FeedQuery, err error) {
	query = request.FeedQuery
	query.Tenant = r.Tenant
	if last := r.Header.Get("Last-Event-Id"); last != "" {
		if query.After, err = history.ParsePosition(last); err != nil {
			return query, domain.Invalid("Last-Event-ID", err.Error())
		}
	}
	if request.email == "" {
		return query, nil
	}
	query.UserID, err = a.Queries.Users.UserIDByEmail(r.Context(), r.Tenant, request.email)
	if err == nil && query.UserID == "" {
		return query, user.ErrNotFound
	}
	return query, err
}

// follow sends the feed's events as they come. All have the default name, so that an EventSource's onmessage gets them.
func (a API) follow(ctx context.Context, r rest.Request, query history.FeedQuery, out *rest.EventStream) error {
	changed, stop, err := a.Queries.Watch.Tenant(r.Tenant)
	if err != nil {
		return err
	}
	defer stop()
	for checked := time.Now(); ; {
		// What woke us may be the revocation itself, so a check that is not yet due is only put off.
		wake := checked.Add(recheckAfter)
		if now := time.Now(); !now.Before(wake) {
			checked, wake = now, now.Add(time.Minute)
			err := r.Reauthenticate(ctx, a.require(domain.ReadHistory))
			if code := domain.CodeOf(err); code == domain.CodeUnauthenticated || code == domain.CodeForbidden {
				return out.Send("revoked", "", []byte("{}"))
			} else if err != nil {
				return err
			}
		}
		page, err := a.Queries.Access.Feed(ctx, r.Caller, query)
		if err != nil {
			return err
		}
		if query.After, err = sendEvents(out, page.Events, query.After); err != nil {
			return err
		}
		if page.Next == nil {
			if err := out.Await(ctx, changed, wake); err != nil {
				return err
			}
		}
	}
}

func sendEvents(out *rest.EventStream, events []views.Event, after history.Position) (history.Position, error) {
	for _, e := range events {
		data, err := compactjson.Marshal(e)
		if err == nil {
			err = out.Send("message", e.Position, data)
		}
		if err == nil {
			after, err = history.ParsePosition(e.Position)
		}
		if err != nil {
			return after, err
		}
	}
	return after, nil
}
