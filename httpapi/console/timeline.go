package console

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readmodel/views"
)

type timelinePage struct {
	Subject subject
	Entries []entryRow
	Pager   pager
	// Erasable says that the user was deleted, and their data kept.
	Erasable bool
	Held     bool
	State    pastState
}

type entryRow struct {
	views.Event
	Title   string
	Address string
	By      party
	Changes []changeRow
	// Href picks the state after the event.
	Href   string
	Picked bool
}

type changeRow struct {
	Path     string
	From, To value
	// Marked is set, in a past state, on what the picked event changed.
	Marked bool
}

// pastState is how things stood at a point of a timeline, or why that cannot be told.
type pastState struct {
	Title, Day, Problem string
	Chosen              bool
	Values              []changeRow
}

type (
	timelineQuery func(context.Context, domain.Caller, history.TimelineQuery) (history.Page[history.Entry], error)
	valuesQuery   func(ctx context.Context, caller domain.Caller, tenant, id string, at history.Moment) ([]history.Change, error)
)

func (a API) userTimeline(r *rest.Request) (rest.Reply, error) {
	return a.timeline(r, "users", r.Var("userId"), a.Queries.Access.UserHistory, a.Queries.History.UserValuesAt)
}

func (a API) accountTimeline(r *rest.Request) (rest.Reply, error) {
	return a.timeline(r, "accounts", r.Var("accountId"), a.Queries.Access.AccountHistory,
		a.Queries.History.AccountValuesAt)
}

func (a API) timeline(r *rest.Request, folder, id string, entries timelineQuery, valuesAt valuesQuery) (rest.Reply, error) {
	var at history.Moment
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) history.TimelineQuery {
		if q.Has("asOf") || q.Has("atVersion") {
			at = input.Moment(q)
		}
		return history.TimelineQuery{Tenant: r.Tenant, ID: id, After: readPosition(q), Limit: pageLength, Backwards: true}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	found, err := entries(r.Context(), r.Caller, query)
	if err != nil {
		return rest.Reply{}, err
	}
	v := timelinePage{Pager: historyPager(r, found.Next), State: pastState{Chosen: at != history.Moment{}}}
	if len(found.Events) > 0 {
		at = cmp.Or(at, history.Moment{Version: found.Events[0].Version})
	}
	if folder == "users" {
		kept, err := a.retention(r, id)
		if err != nil {
			return rest.Reply{}, err
		}
		v.Erasable, v.Held = kept.Status == user.StatusDeleted, kept.Held
	}
	values, err := valuesAt(r.Context(), r.Caller, r.Tenant, id, at)
	if e, _ := callersFault(err); e != nil {
		v.State.Problem = explain(e)
	} else if err != nil {
		return rest.Reply{}, err
	}
	d, err := a.lookUp(r, append(idsIn(found.Events, values), id)...)
	v.fill(d, found.Events, values, at)
	var h head
	v.Subject, h = d.subjectOf(folder, id)
	return render(r, "timeline", h, v), err
}

func (v *timelinePage) fill(d directory, entries []history.Entry, values []history.Change, at history.Moment) {
	v.State.Title, v.State.Values = fmt.Sprint("State at version ", at.Version), views.Each(values, d.change)
	if at.Version == 0 {
		v.State.Title, v.State.Day = "State at "+moment(at.Time), at.Time.UTC().Format(time.DateOnly)
	}
	for _, e := range entries {
		version := strconv.FormatInt(e.Version, 10)
		row := d.entry(e)
		row.Href, row.Picked = amended(d.r, "atVersion", version, "asOf", "")+"#v"+version, e.Version == at.Version
		if v.Entries = append(v.Entries, row); !row.Picked || e.Version == 1 {
			continue
		}
		for i, held := range values {
			v.State.Values[i].Marked = slices.ContainsFunc(e.Changes, func(c history.Change) bool {
				return c.Path == held.Path
			})
		}
	}
}

func (d directory) entry(e history.Entry) entryRow {
	return entryRow{
		Event: e.Event, Title: titleOf(e.Type), Address: e.Address, By: d.actor(e.Actor),
		Changes: views.Each(e.Changes, d.change),
	}
}

// titleOf drops the aggregate from an event's type, where the rest can stand alone.
func titleOf(eventType string) string {
	if _, fact, _ := strings.Cut(eventType, "."); strings.Contains(fact, "_") {
		return words(fact)
	}
	return words(eventType)
}

var (
	grantPath    = regexp.MustCompile(`^((?:account\.)?access)\.(.+)$`)
	keyPath      = regexp.MustCompile(`^(?:account\.)?keys\.([^.]+)(.*)$`)
	documentPath = regexp.MustCompile(`^documents\.([^.]+)(.*)$`)
)

// idsIn returns the ids of the actors, grantees and keys that a timeline names.
func idsIn(entries []history.Entry, values []history.Change) (ids []string) {
	values = slices.Clip(values)
	for _, e := range entries {
		ids, values = append(ids, e.Actor.ID), append(values, e.Changes...)
	}
	for _, c := range values {
		if match := grantPath.FindStringSubmatch(c.Path); match != nil {
			ids = append(ids, match[2])
		} else if match := keyPath.FindStringSubmatch(c.Path); match != nil {
			ids = append(ids, match[1])
		}
	}
	return ids
}

func (d directory) change(c history.Change) changeRow {
	if match := grantPath.FindStringSubmatch(c.Path); match != nil {
		c.Path = match[1] + " of " + d.Name(match[2])
	}
	if match := documentPath.FindStringSubmatch(c.Path); match != nil {
		c.Path = "document " + names.Short(match[1]) + match[2]
	}
	if match := keyPath.FindStringSubmatch(c.Path); match != nil {
		c.Path = d.Party(names.AccountKey, match[1]).Name + match[2]
	}
	return changeRow{Path: c.Path, From: newValue(c.From), To: newValue(c.To)}
}
