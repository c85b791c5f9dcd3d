package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	const all = "/api/client/{clientId}/webhooks"
	const one = all + "/{webhookId}"
	maps.Copy(access, rows{
		"GET " + all:                 {writers, 200, ""},
		"POST " + all:                {writers, 201, `{"url":"{receiver}","disabled":true}`},
		"GET " + one:                 {writers, 200, ""},
		"PATCH " + one:               {writers, 200, kit.Object("url", "{receiver}/{unique}")},
		"DELETE " + one:              {writers, 200, ""},
		"GET " + one + "/deliveries": {writers, 200, ""},
		"POST " + one + "/deliveries/{eventId}/redeliver": {writers, 202, ""},
		"POST " + one + "/rotate-secret":                  {writers, 200, `{"overlapSeconds":0}`},
		"POST " + one + "/revoke-old-secrets":             {writers, 200, ""},
		"POST " + one + "/redeliver-failed":               {writers, 202, ""},
	})
	maps.Copy(props, makers{
		"receiver": func(s *scene) string { return kit.NewReceiver(s.T).URL },
		"webhookId": func(s *scene) string {
			return s.Post("/webhooks", s.fill(`{"url":"{receiver}","eventTypes":["group.deleted"]}`)).Want(201).Text("webhook.id")
		},
		"eventId": func(s *scene) string {
			hook := s.fill("/webhooks/{webhookId}")
			s.Delete("/teams/"+s.NewTeam(kit.Object("name", "Team")), "").Want(200)
			return s.AwaitDelivery(hook, "eventType", "group.deleted").Text("deliveries.0.eventId")
		},
	})
}
