package console

import (
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readmodel/views"
)

type eventsPage struct {
	// Asked holds the filters as they were typed.
	Asked    url.Values
	Filtered bool
	// Actor is the name of the actor that the events are narrowed to, and AnyActor the address without that filter.
	Actor, AnyActor string
	Types           []string
	Rows            []eventRow
	Pager           pager
	Problem         string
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
	if err == nil && query.Actor != "" {
		v.AnyActor = firstPage(r, "actor", "")
		v.Actor, err = a.actorName(r, query.Actor)
	}
	var status int
	v.Problem, status, err = asProblem(err)
	return withStatus(render(r, "events", top("Events"), v), status), err
}

// actorName names what the filter by actor holds: the id of an actor, or the kind of one that has none.
func (a API) actorName(r *rest.Request, filter string) (string, error) {
	if kind := domain.ActorKind(filter); kind == domain.ActorAdmin || kind == domain.ActorSystem {
		return names.Directory{}.Actor(domain.Actor{Kind: kind}).Name, nil
	}
	d, err := a.lookUp(r, filter)
	return d.Name(filter), err
}

// events returns a page of the tenant's events, newest first.
func (a API) events(r *rest.Request, query history.FeedQuery) ([]eventRow, pager, error) {
	query.Tenant, query.Backwards = r.Tenant, true
	found, err := a.Queries.History.Feed(r.Context(), r.Caller, query)
	if err != nil {
		return nil, pager{}, err
	}
	rows, err := a.eventRows(r, found.Events)
	return rows, historyPager(r, found.Next), err
}

// eventRows names whom each event is about, and who caused it.
func (a API) eventRows(r *rest.Request, events []views.Event) ([]eventRow, error) {
	var ids []string
	for _, e := range events {
		_, id := concerns(e)
		ids = append(ids, id, e.Actor.ID)
	}
	d, err := a.lookUp(r, ids...)
	return views.Each(events, func(e views.Event) eventRow {
		row := eventRow{Event: e, By: d.actor(e.Actor)}
		row.Aggregate, _, _ = strings.Cut(e.Type, ".")
		switch kind, id := concerns(e); {
		case id == "":
		case kind == names.User, kind == names.Organisation:
			row.About = d.party(id, kind == names.Organisation)
			row.About.Href = historyHref(r, folderOf(row.About.Shared), id, "timeline")
		default:
			row.About = linked(r, d.Party(kind, id))
		}
		return row
	}), err
}

// concerns returns the party that an event is about. The id is empty if there is none.
func concerns(e views.Event) (_ names.Kind, id string) {
	kind, member := names.User, "userId"
	switch stream, _ := streams.Parse(e.Stream); {
	case stream.Kind == streams.KindUser:
		return names.User, stream.ID
	case stream.Kind == streams.KindAccount:
		return names.Organisation, stream.ID
	case strings.HasPrefix(e.Type, "app."):
		kind, member = names.App, "id"
	case strings.HasPrefix(e.Type, "tenant.key_"):
		kind, member = names.ClientKey, "keyId"
	}
	id, _ = e.Data[member].(string)
	return kind, id
}
