package console

import (
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

type eventsPage struct {
	// Asked holds the filters as they were typed.
	Asked    url.Values
	Filtered bool
	Types    []string
	Rows     []eventRow
	Pager    pager
	Problem  string
}

type eventRow struct {
	views.Event
	About, By party
	// Aggregate is the first part of the type.
	Aggregate string
}

func (a API) listEvents(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) history.FeedQuery {
		query := input.FeedFilters(q)
		query.After = readPosition(q)
		return query
	})
	v := eventsPage{
		Asked:    r.URL.Query(),
		Filtered: query != history.FeedQuery{After: query.After},
		Types:    input.EventTypes(),
	}
	if query.Limit = pageLength; err == nil {
		query.UserID, err = a.userID(r, "userId", query.UserID)
	}
	if err == nil {
		v.Rows, v.Pager, err = a.events(r, query)
	}
	if e, status := callersFault(err); e != nil {
		v.Problem = sentence(e.Message)
		return withStatus(render(r, "events", top("Events"), v), status), nil //nolint:nilerr // The page shows it.
	}
	return render(r, "events", top("Events"), v), err
}

// events returns a page of the tenant's events, newest first.
func (a API) events(r *rest.Request, query history.FeedQuery) ([]eventRow, pager, error) {
	query.Tenant, query.Backwards = r.Tenant, true
	found, err := a.Queries.History.Feed(r.Context(), r.Caller, query)
	if err != nil {
		return nil, pager{}, err
	}
	var ids []string
	for _, e := range found.Events {
		id, _ := concerns(e)
		ids = append(ids, id, e.Actor.ID)
	}
	appNames, err := a.appNames(r)
	if err != nil {
		return nil, pager{}, err
	}
	d, err := a.lookUpWithKeys(r, ids...)
	return views.Each(found.Events, func(e views.Event) eventRow {
		row := eventRow{Event: e, By: d.actor(e.Actor)}
		row.Aggregate, _, _ = strings.Cut(e.Type, ".")
		if id, shared := concerns(e); id != "" {
			row.About = d.party(id, shared)
			row.About.Href = href(r, folderOf(shared), id, "timeline")
		} else if row.Aggregate == "app" {
			row.About = appOf(e, appNames)
		}
		return row
	}), historyPager(r, found.Next), err
}

// concerns returns the user or shared account that an event is about, if any.
func concerns(e views.Event) (id string, shared bool) {
	if stream, _ := streams.Parse(e.Stream); stream.Kind == streams.KindUser || stream.Kind == streams.KindAccount {
		return stream.ID, stream.Kind == streams.KindAccount
	}
	id, _ = e.Data["userId"].(string)
	return id, false
}
