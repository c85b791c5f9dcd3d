package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/readapi/webhooks"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) webhookRoutes() []rest.Route {
	const (
		all = "/api/client/{clientId}/webhooks"
		one = all + "/{webhookId}"
	)
	manage := a.admit(domain.ManageWebhooks)
	return []rest.Route{
		{Method: http.MethodGet, Path: all, Admit: manage, Handle: a.listWebhooks, Query: paged()},
		{Method: http.MethodPost, Path: all, Admit: manage, Handle: a.createWebhook},
		{Method: http.MethodGet, Path: one, Admit: manage, Handle: webhookInPath(a.getWebhook)},
		{Method: http.MethodPatch, Path: one, Admit: manage, Handle: webhookInPath(a.patchWebhook)},
		{Method: http.MethodDelete, Path: one, Admit: manage, Handle: webhookInPath(a.deleteWebhook), NoBody: true},
		{Method: http.MethodGet, Path: one + "/deliveries", Admit: manage, Handle: webhookInPath(a.listDeliveries), Query: paged("state")},
		{Method: http.MethodPost, Path: one + "/deliveries/{eventId}/redeliver", Admit: manage, Handle: webhookInPath(a.redeliver), NoBody: true},
		{Method: http.MethodPost, Path: one + "/redeliver-failed", Admit: manage, Handle: webhookInPath(a.redeliverFailed), NoBody: true},
	}
}

type webhookReply struct {
	Webhook views.Webhook `json:"webhook"`
	Secret  string        `json:"secret,omitzero"`
}

func webhookInPath(handle func(r *rest.Request, id string) (rest.Reply, error)) func(*rest.Request) (rest.Reply, error) {
	return func(r *rest.Request) (rest.Reply, error) {
		id, err := domain.ParseUUID(r.Var("webhookId"))
		if err != nil {
			return rest.Reply{}, webhook.ErrNotFound
		}
		return handle(r, id)
	}
}

func (a API) listWebhooks(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) webhooks.Query {
		return webhooks.Query{Tenant: r.Tenant, Limit: input.Limit(q), Cursor: input.Cursor(q)}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	page, err := a.Queries.Webhooks.List(r.Context(), r.Caller, query)
	return rest.List("webhooks", page, nil), err
}

func (a API) createWebhook(r *rest.Request) (rest.Reply, error) {
	settings, err := input.Read(r.Content, input.WebhookPatch)
	if err != nil {
		return rest.Reply{}, err
	}
	created, err := a.Commands.Webhooks.Create(r.Context(), r.Command(), settings)
	return rest.JSON(http.StatusCreated, webhookReply{views.NewWebhook(created.Endpoint), created.Secret}).Wrote(created.Receipt), err
}

func (a API) getWebhook(r *rest.Request, id string) (rest.Reply, error) {
	found, err := a.Queries.Webhooks.Get(r.Context(), r.Caller, r.Tenant, id)
	return rest.JSON(http.StatusOK, webhookReply{Webhook: views.NewWebhook(found)}), err
}

func (a API) patchWebhook(r *rest.Request, id string) (rest.Reply, error) {
	patch, err := input.Read(r.Content, input.WebhookPatch)
	if err != nil {
		return rest.Reply{}, err
	}
	patched, err := a.Commands.Webhooks.Patch(r.Context(), r.Command(), id, patch)
	return rest.JSON(http.StatusOK, webhookReply{Webhook: views.NewWebhook(patched.Endpoint)}).Wrote(patched.Receipt), err
}

func (a API) deleteWebhook(r *rest.Request, id string) (rest.Reply, error) {
	deleted, err := a.Commands.Webhooks.Delete(r.Context(), r.Command(), id)
	return rest.JSON(http.StatusOK, success{true}).Wrote(deleted.Receipt), err
}

func (a API) listDeliveries(r *rest.Request, id string) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) webhooks.DeliveryQuery {
		return webhooks.DeliveryQuery{
			Tenant: r.Tenant, WebhookID: id, State: input.Param(q, "state", "", deliveries.ParseState),
			Limit: input.Limit(q), Cursor: input.Cursor(q),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	page, err := a.Queries.Webhooks.ListDeliveries(r.Context(), r.Caller, query)
	return rest.List("deliveries", page, nil), err
}

func (a API) redeliver(r *rest.Request, id string) (rest.Reply, error) {
	eventID, err := domain.ParseUUID(r.Var("eventId"))
	if err != nil {
		return rest.Reply{}, deliveries.ErrNotFound
	}
	due, err := a.Commands.Webhooks.Redeliver(r.Context(), r.Command(), id, eventID)
	return rest.JSON(http.StatusAccepted, map[string]views.Delivery{"delivery": views.NewDelivery(due)}), err
}

func (a API) redeliverFailed(r *rest.Request, id string) (rest.Reply, error) {
	count, err := a.Commands.Webhooks.RedeliverFailed(r.Context(), r.Command(), id)
	return rest.JSON(http.StatusAccepted, map[string]int{"count": count}), err
}
