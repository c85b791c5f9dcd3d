package console

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readapi/webhooks"
	"github.com/rollbook/rollbook/readmodel/views"
)

type webhookRow struct {
	views.Webhook
	// Failure is the delivery whose attempt failed last. It is nil if one has succeeded since, or the webhook is disabled.
	Failure *views.Delivery
}

// State is active, failing or disabled.
func (w webhookRow) State() string {
	switch {
	case w.Disabled:
		return "disabled"
	case w.Failure != nil:
		return "failing"
	}
	return "active"
}

// allWebhooks relies on a tenant having fewer than the longest page holds.
func (a API) allWebhooks(r *rest.Request) ([]webhookRow, error) {
	query := webhooks.Query{Tenant: r.Tenant, Limit: paging.MaxLimit}
	all, err := decodePage[views.Webhook](a.Queries.Webhooks.List(r.Context(), r.Caller, query))
	if err != nil {
		return nil, err
	}
	failures, err := a.Queries.Webhooks.Failing(r.Context(), r.Caller, r.Tenant)
	return views.Each(all, func(w views.Webhook) webhookRow { return webhookRow{w, failures[w.ID]} }), err
}

type deliveryRow struct {
	views.Delivery
	About party
}

// deliveryRows names whom each delivery is about. It reads an event from the log only if its stream does not tell.
func (a API) deliveryRows(r *rest.Request, listed []views.Delivery) (rows []deliveryRow, err error) {
	events := make([]views.Event, len(listed))
	for i, d := range listed {
		events[i] = views.Event{Stream: d.Stream, Type: d.EventType}
		if stream, _ := streams.Parse(d.Stream); stream.Kind == streams.KindUser || stream.Kind == streams.KindAccount {
			continue
		}
		if events[i], err = a.Queries.History.Event(r.Context(), d.Stream, d.Version); err != nil {
			return nil, err
		}
	}
	named, err := a.eventRows(r, events)
	for i, e := range named {
		rows = append(rows, deliveryRow{listed[i], e.About})
	}
	return rows, err
}
