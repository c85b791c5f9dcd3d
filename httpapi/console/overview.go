package console

import (
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/views"
)

var periods = []int{7, 30, 90, 365}

type overviewPage struct {
	Days  int
	Spans []link
	// Counting says that the counts are not built yet, as after an upgrade.
	Counting    bool
	Users       chart
	Daily       []chart
	Projections []views.Projection
	Events      []eventRow
	SCIMURL     string
	Failing     []webhookRow
	Unfinished  []task
}

func (a API) overview(r *rest.Request) (_ rest.Reply, err error) {
	v := overviewPage{SCIMURL: a.SCIMURL + r.Tenant}
	v.Days, err = input.ReadQuery(r.URL.RawQuery, func(q *input.Query) int { return input.IntParam(q, "days", 30, 2, 366) })
	if err != nil {
		return rest.Reply{}, err
	}
	for _, n := range periods {
		v.Spans = append(v.Spans, link{
			Label:   fmt.Sprint(n, " days"),
			Href:    amended(r, "days", strconv.Itoa(n)),
			Current: n == v.Days,
		})
	}
	switch days, err := a.Queries.Tenants.Activity(r.Context(), r.Caller, r.Tenant, time.Now(), v.Days); {
	case domain.CodeOf(err) == domain.CodeUnavailable:
		v.Counting = true
	case err != nil:
		return rest.Reply{}, err
	default:
		v.draw(days, may(r, domain.ReadHistory))
	}
	if may(r, domain.ManageInstallation) {
		if v.Projections, err = a.Projections.List(r.Context()); err != nil {
			return rest.Reply{}, err
		}
	}
	if may(r, domain.ManageWebhooks) {
		if v.Failing, err = a.allWebhooks(r); err != nil {
			return rest.Reply{}, err
		}
		v.Failing = slices.DeleteFunc(v.Failing, func(w webhookRow) bool { return w.Failure == nil })
	}
	if v.Unfinished, err = a.unfinished(r); err != nil {
		return rest.Reply{}, err
	}
	if may(r, domain.ReadHistory) {
		v.Events, _, err = a.events(r, history.FeedQuery{Limit: 6})
	}
	return render(r, "overview", top("Overview"), v), err
}

func (v *overviewPage) draw(days []tenants.Day, withHistory bool) {
	v.Users = newLineChart("Users", days, func(d tenants.Day) int64 { return d.Users })
	v.Daily = []chart{newBarChart("Sign-ups", days, func(d tenants.Day) int64 { return d.SignUps })}
	if withHistory {
		v.Daily = append(v.Daily,
			newBarChart("Sign-ins", days, func(d tenants.Day) int64 { return d.SignIns }),
			newBarChart("Events", days, func(d tenants.Day) int64 { return d.Events }))
	}
}

// Health sums up the projections.
func (v overviewPage) Health() (h struct {
	Live, Lag int
	Unknown   bool
}) {
	for _, p := range v.Projections {
		if p.State == views.ProjectionLive {
			h.Live++
		}
		if h.Unknown = h.Unknown || p.Lag == nil; p.Lag != nil {
			h.Lag = max(h.Lag, *p.Lag)
		}
	}
	return h
}
