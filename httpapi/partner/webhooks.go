package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/readapi/webhooks"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) webhookRoutes() []rest.Route {
	const one = client + "/webhooks/{webhookId}"
	manage := a.require(domain.ManageWebhooks)
	return []rest.Route{
		{
			ID: "listWebhooks", Method: http.MethodGet, Path: client + "/webhooks",
			Summary: "List webhooks, oldest first",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Query(readWebhookQuery), a.listWebhooks),
			Returns: "A page.",
		},
		{
			ID: "createWebhook", Method: http.MethodPost, Path: client + "/webhooks",
			Summary: "Create a webhook, which gets the events from here on",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(newWebhook, a.createWebhook),
			Status:  http.StatusCreated,
			Returns: "The new webhook, and its secret, which is not shown again.",
			Example: createWebhookExample,
		},
		{
			ID: "getWebhook", Method: http.MethodGet, Path: one,
			Summary: "Get a webhook",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(webhookInPath, a.getWebhook),
			Returns: "The webhook.",
		},
		{
			ID: "patchWebhook", Method: http.MethodPatch, Path: one,
			Summary: "Change it, by a merge patch",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWithBoth(webhookInPath, webhookPatch, a.patchWebhook),
			Returns: "The webhook.",
		},
		{
			ID: "deleteWebhook", Method: http.MethodDelete, Path: one,
			Summary: "Delete it, and send it nothing more",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(webhookInPath, a.deleteWebhook),
			Returns: "It is deleted.",
			NoBody:  true,
		},
		{
			ID: "listDeliveries", Method: http.MethodGet, Path: one + "/deliveries",
			Summary: "List its deliveries, newest first",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWithBoth(webhookInPath, rest.Query(readDeliveryQuery), a.listDeliveries),
			Returns: "A page.",
		},
		{
			ID: "redeliver", Method: http.MethodPost, Path: one + "/deliveries/{eventId}/redeliver",
			Summary:    "Send an event again, with a new round of retries",
			Auth:       manage,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(webhookInPath, a.redeliver),
			Status:     http.StatusAccepted,
			Returns:    "The delivery, which is due now.",
			NoPosition: true,
			NoBody:     true,
		},
		{
			ID: "redeliverFailed", Method: http.MethodPost, Path: one + "/redeliver-failed",
			Summary:    "Send all failed deliveries again, each with a new round of retries",
			Auth:       manage,
			Records:    rest.RecordsNothing,
			Handler:    rest.HandleWith(webhookInPath, a.redeliverFailed),
			Status:     http.StatusAccepted,
			Returns:    "How many deliveries are due now.",
			NoPosition: true,
			NoBody:     true,
		},
	}
}

var (
	webhookInPath = rest.PathVar("webhookId", parseWebhookID)
	newWebhook    = rest.Body(input.WebhookPatch, schema.Named("NewWebhook"), schema.Require("url"))
	webhookPatch  = rest.Body(input.WebhookPatch,
		schema.Named("WebhookPatch"), schema.MergePatch, schema.Field("url", schema.NotNull))
)

func parseWebhookID(text string) (string, error) {
	id, err := domain.ParseUUID(text)
	if err != nil {
		return "", webhook.ErrNotFound
	}
	return id, nil
}

type webhookPage struct {
	Webhooks []views.Webhook `json:"webhooks"`
	rest.Paging
}

func (a API) listWebhooks(r *rest.Request, query webhooks.Query) (*rest.Response[webhookPage], error) {
	query.Tenant = r.Tenant
	page, err := a.Queries.Webhooks.List(r.Context(), r.Caller, query)
	return rest.List[webhookPage](page), err
}

func readWebhookQuery(q *input.Query) webhooks.Query {
	return webhooks.Query{Limit: input.Limit(q), Cursor: input.Cursor(q)}
}

type createdWebhook struct {
	Webhook views.Webhook `json:"webhook"`
	Secret  string        `json:"secret" pattern:"^whsec_[A-Za-z0-9+/]{43}=$"`
}

func (a API) createWebhook(r *rest.Request, settings webhook.Patch) (*rest.Response[createdWebhook], error) {
	created, err := a.Commands.Webhooks.Create(r.Context(), r.Command(), settings)
	reply := createdWebhook{views.NewWebhook(created.Endpoint), created.Secret}
	return rest.Respond(reply).WithPosition(created.Receipt), err
}

type webhookReply struct {
	Webhook views.Webhook `json:"webhook"`
}

func (a API) getWebhook(r *rest.Request, id string) (*rest.Response[webhookReply], error) {
	found, err := a.Queries.Webhooks.Get(r.Context(), r.Caller, r.Tenant, id)
	return rest.Respond(webhookReply{Webhook: views.NewWebhook(found)}), err
}

func (a API) patchWebhook(r *rest.Request, id string, patch webhook.Patch) (*rest.Response[webhookReply], error) {
	patched, err := a.Commands.Webhooks.Patch(r.Context(), r.Command(), id, patch)
	return rest.Respond(webhookReply{Webhook: views.NewWebhook(patched.Endpoint)}).WithPosition(patched.Receipt), err
}

func (a API) deleteWebhook(r *rest.Request, id string) (*rest.Response[rest.Success], error) {
	deleted, err := a.Commands.Webhooks.Delete(r.Context(), r.Command(), id)
	return rest.Respond(rest.Succeeded).WithPosition(deleted.Receipt), err
}

type deliveryPage struct {
	Deliveries []views.Delivery `json:"deliveries"`
	rest.Paging
}

func (a API) listDeliveries(
	r *rest.Request, id string, query webhooks.DeliveryQuery,
) (*rest.Response[deliveryPage], error) {
	query.Tenant, query.WebhookID = r.Tenant, id
	page, err := a.Queries.Webhooks.ListDeliveries(r.Context(), r.Caller, query)
	return rest.List[deliveryPage](page), err
}

func readDeliveryQuery(q *input.Query) webhooks.DeliveryQuery {
	return webhooks.DeliveryQuery{
		State: input.Param(q, "state", "", deliveries.ParseState),
		Limit: input.Limit(q), Cursor: input.Cursor(q),
	}
}

type deliveryReply struct {
	Delivery views.Delivery `json:"delivery"`
}

func (a API) redeliver(r *rest.Request, id string) (*rest.Response[deliveryReply], error) {
	eventID, err := domain.ParseUUID(r.Var("eventId"))
	if err != nil {
		return nil, deliveries.ErrNotFound
	}
	due, err := a.Commands.Webhooks.Redeliver(r.Context(), r.Command(), id, eventID)
	return rest.Respond(deliveryReply{views.NewDelivery(due)}), err
}

type redelivered struct {
	Count int `json:"count" minimum:"0"`
}

func (a API) redeliverFailed(r *rest.Request, id string) (*rest.Response[redelivered], error) {
	count, err := a.Commands.Webhooks.RedeliverFailed(r.Context(), r.Command(), id)
	return rest.Respond(redelivered{count}), err
}
