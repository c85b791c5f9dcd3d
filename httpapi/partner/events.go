package partner

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

// recheckAfter is how long a live feed goes on before it looks whether its credential still holds.
const recheckAfter = 400 * time.Millisecond

func (a API) listEvents(r *rest.Request) (rest.Reply, error) {
	query, err := a.readFeedQuery(r)
	if err != nil {
		return rest.Reply{}, err
	}
	if strings.Contains(strings.ToLower(r.Header.Get("Accept")), "text/event-stream") {
		return rest.Events(func(ctx context.Context, out *rest.EventStream) error { return a.follow(ctx, *r, query, out) }), nil
	}
	page, err := a.Queries.History.Feed(r.Context(), r.Caller, query)
	return rest.JSON(http.StatusOK, page), err
}

func (a API) readFeedQuery(r *rest.Request) (history.FeedQuery, error) {
	var email user.Email
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) history.FeedQuery {
		if email = input.EmailInQuery(input.Param(q, "email", "", input.AsIs)); email != "" && q.Has("userId") {
			q.Refuse("email", "cannot be used together with userId")
		}
		query := input.FeedFilters(q)
		query.Tenant, query.After, query.Limit = r.Tenant, readAfter(q), input.Limit(q)
		return query
	})
	if last := r.Header.Get("Last-Event-Id"); err == nil && last != "" {
		if query.After, err = history.ParsePosition(last); err != nil {
			return query, domain.Invalid("Last-Event-ID", err.Error())
		}
	}
	if err == nil && email != "" {
		if query.UserID, err = a.Queries.Users.UserIDByEmail(r.Context(), r.Tenant, email); err == nil && query.UserID == "" {
			err = user.ErrNotFound
		}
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
			checked, wake, err = now, now.Add(time.Minute), r.Readmit(ctx, a.admit(domain.ReadHistory))
			if code := domain.CodeOf(err); code == domain.CodeUnauthenticated || code == domain.CodeForbidden {
				return out.Send("revoked", "", []byte("{}"))
			} else if err != nil {
				return err
			}
		}
		page, err := a.Queries.History.Feed(ctx, r.Caller, query)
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
