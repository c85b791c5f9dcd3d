package console

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/readapi/webhooks"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) listWebhooks(r *rest.Request) (rest.Reply, error) {
	all, err := a.allWebhooks(r)
	return render(r, "webhooks", top("Webhooks"), all), err
}

type webhookPage struct {
	Webhook    webhookRow
	States     []link
	Deliveries []deliveryRow
	Pager      pager
}

func (a API) webhookInPath(r *rest.Request) (views.Webhook, head, error) {
	id, err := domain.ParseUUID(r.Var("webhookId"))
	if err != nil {
		return views.Webhook{}, head{}, webhook.ErrNotFound
	}
	found, err := a.Queries.Webhooks.Get(r.Context(), r.Caller, r.Tenant, id)
	return views.NewWebhook(found), top("Webhooks").below(href(r, "webhooks"), found.Settings.URL), err
}

func (a API) showWebhook(r *rest.Request) (rest.Reply, error) {
	found, h, err := a.webhookInPath(r)
	if err != nil {
		return rest.Reply{}, err
	}
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) webhooks.DeliveryQuery {
		return webhooks.DeliveryQuery{
			Tenant:    r.Tenant,
			WebhookID: found.ID,
			State:     input.Param(q, "state", "", deliveries.ParseState),
			Limit:     pageLength,
			Cursor:    input.Cursor(q),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	failures, err := a.Queries.Webhooks.Failing(r.Context(), r.Caller, r.Tenant)
	if err != nil {
		return rest.Reply{}, err
	}
	listed, err := a.Queries.Webhooks.ListDeliveries(r.Context(), r.Caller, query)
	v := webhookPage{Webhook: webhookRow{found, failures[found.ID]}, Pager: newPager(r, listed.Next)}
	for _, state := range []deliveries.State{"", deliveries.Pending, deliveries.Delivered, deliveries.Failed} {
		to := firstPage(r, "state", string(state))
		v.States = append(v.States, link{Label: cmp.Or(words(state), "All"), Href: to, Current: state == query.State})
	}
	documents, err := decodePage[views.Delivery](listed, err)
	if err == nil {
		v.Deliveries, err = a.deliveryRows(r, documents)
	}
	return render(r, "webhook", h, v), err
}

func (a API) redeliver(r *rest.Request) (rest.Reply, error) {
	found, _, err := a.webhookInPath(r)
	sent, formErr := sentForm(r)
	if err := cmp.Or(err, formErr); err != nil {
		return rest.Reply{}, err
	}
	if sent.Has("allFailed") {
		count, err := a.Commands.Webhooks.RedeliverFailed(r.Context(), r.Command(), found.ID)
		if count == 0 {
			return done(href(r, "webhooks", found.ID), "none-failed", err)
		}
		return done(href(r, "webhooks", found.ID), "redelivering-all", err)
	}
	eventID, err := domain.ParseUUID(sent.Get("redeliver"))
	if err != nil {
		return rest.Reply{}, deliveries.ErrNotFound
	}
	_, err = a.Commands.Webhooks.Redeliver(r.Context(), r.Command(), found.ID, eventID)
	return done(href(r, "webhooks", found.ID), "redelivering", err)
}

func webhookFields() []field {
	return []field{
		{Name: "url", Label: "URL", Required: true, Wide: true, Placeholder: "https://example.com/hooks/rollbook"},
		{
			Name:  "eventTypes",
			Label: "Events",
			Kind:  asLines,
			Hint:  "One to a line, such as user.created or account.*. Blank means all.",
		},
	}
}

func (a API) createWebhook(r *rest.Request) (dialog, error) {
	list := href(r, "webhooks")
	return dialog{
		head:     top("Webhooks").below(list, "New webhook"),
		Sections: fields(webhookFields()...),
		Button:   "Create webhook",
		Back:     list,
		save: func(body []byte) (rest.Reply, error) {
			patch, err := input.Read(body, input.WebhookPatch)
			if err != nil {
				return rest.Reply{}, err
			}
			created, err := a.Commands.Webhooks.Create(r.Context(), r.Command(), patch)
			return render(r, "secret", top("Webhooks").below(list, "The webhook is created"), secretPage{
				Label: "Signing secret", Secret: created.Secret, Next: href(r, "webhooks", created.Endpoint.ID),
				Text: "Your endpoint checks each delivery's signature with it, as Standard Webhooks describes.",
			}), err
		},
	}, nil
}

func (a API) editWebhook(r *rest.Request) (dialog, error) {
	found, h, err := a.webhookInPath(r)
	if err != nil {
		return dialog{}, err
	}
	stored, err := views.AsObject(found)
	at := href(r, "webhooks", found.ID)
	return dialog{
		head: h.below(at, "Edit webhook"), Button: "Save changes", Back: at, stored: stored,
		Sections: fields(append(webhookFields(), field{
			Name: "disabled", Label: "Disabled", Kind: asSwitch, Wide: true,
			Hint: "Nothing is sent while it is. Its events are kept as failed deliveries, which you can send again later.",
		})...),
		save: func(body []byte) (rest.Reply, error) {
			patch, err := input.Read(body, input.WebhookPatch)
			if err == nil {
				_, err = a.Commands.Webhooks.Patch(r.Context(), r.Command(), found.ID, patch)
			}
			return done(at, "saved", err)
		},
	}, err
}

func (a API) deleteWebhook(r *rest.Request) (dialog, error) {
	found, h, err := a.webhookInPath(r)
	at := href(r, "webhooks", found.ID)
	return dialog{
		head: h.below(at, "Delete this webhook?"), Button: "Delete webhook", Danger: true, Back: at,
		Intro: found.URL + " will get no more events, not even those that are waiting for it. This cannot be undone.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Webhooks.Delete(r.Context(), r.Command(), found.ID)
			return done(href(r, "webhooks"), "webhook-deleted", err)
		},
	}, err
}
