package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) webhookSecretRoutes() []rest.Route {
	const one = client + "/webhooks/{webhookId}"
	manage := a.require(domain.ManageWebhooks)
	return []rest.Route{
		{
			ID: "rotateWebhookSecret", Method: http.MethodPost, Path: one + "/rotate-secret",
			Summary:     "Give it a new secret",
			Description: "Until the overlap ends, each delivery has a signature by the old secret too.",
			Auth:        manage,
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWithBoth(webhookInPath, rest.OptionalBody(input.ReadOverlap), a.rotateWebhookSecret),
			Returns:     "The webhook, and its new secret, which is not shown again.",
			Example:     rest.Example{Request: `{"overlapSeconds": 0}`},
		},
		{
			ID: "revokeOldWebhookSecrets", Method: http.MethodPost, Path: one + "/revoke-old-secrets",
			Summary: "End the overlap of a rotation now",
			Auth:    manage,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(webhookInPath, a.revokeOldWebhookSecrets),
			Returns: "The webhook. Only its newest secret signs.",
			NoBody:  true,
		},
	}
}

func (a API) rotateWebhookSecret(r *rest.Request, id string, overlapSeconds int) (*rest.Response[createdWebhook], error) {
	rotated, err := a.Commands.Webhooks.RotateSecret(r.Context(), r.Command(), id, overlapSeconds)
	reply := createdWebhook{views.NewWebhook(rotated.Endpoint), rotated.Secret}
	return rest.Respond(reply).WithPosition(rotated.Receipt), err
}

func (a API) revokeOldWebhookSecrets(r *rest.Request, id string) (*rest.Response[webhookReply], error) {
	revoked, err := a.Commands.Webhooks.RevokeOldSecrets(r.Context(), r.Command(), id)
	return rest.Respond(webhookReply{views.NewWebhook(revoked.Endpoint)}).WithPosition(revoked.Receipt), err
}
