package webhooks

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func testDisabledWebhook(tn kit.Tenant) {
	r := tn.Subscribe("user.created", "user.erased")
	tn.Patch(r.Hook, `{"disabled":true}`).Want(200)
	tn.Delete(tn.Create(kit.NewEmail()), `{"deleteUserData":true}`).Want(200)
	kept := tn.AwaitDelivery(r.Hook, "eventType", "user.erased").Has("deliveries.0.lastError", `"the webhook is disabled"`)
	kit.Same(tn.T, "the states", []string{"failed", "failed"}, kept.Column("deliveries", "state"))
	o := tn.SignInToConsole(tn.Secret)
	o.Get(r.Hook).Says("Its events are kept", "user.erased")
	o.Post(r.Hook, "allFailed", "true").Want(409)
	kit.Same(tn.T, "the requests while it is disabled", 0, len(r.Received()))

	tn.Patch(r.Hook, `{"disabled":false}`).Want(200)
	tn.OnInstance(1).Post(r.Hook+"/deliveries/"+kept.Text("deliveries.0.eventId")+"/redeliver", "").Want(202)
	r.HasGot("user.erased")
	o.Submit(r.Hook, "allFailed", "true").Says("All failed deliveries will be sent again")
	r.HasGot("user.created", "user.erased")
	o.Submit(r.Hook, "allFailed", "true").Says("No delivery has failed")
}

func testGoneWebhook(tn kit.Tenant) {
	r := tn.Subscribe("user.*")
	r.Status.Store(410)
	user := tn.Create(kit.NewEmail())
	tn.AwaitDelivery(r.Hook, "state", "failed").Has("deliveries.0.lastStatus", "410").Has("deliveries.0.attempts", "1")
	tn.OnInstance(1).Get(r.Hook).Want(200).Has("webhook.disabled", "true")
	tn.Get("/events?type=webhook.changed").Want(200).Has("events.0.actor.kind", `"system"`)

	tn.Patch(user, kit.Object("displayName", "Ada")).Want(200)
	tn.AwaitDelivery(r.Hook, "eventType", "user.profile_changed").Has("deliveries.0.state", `"failed"`)
	r.HasGot("user.created")

	tn.Post(r.Hook+"/redeliver-failed", "").Want(409)
	r.Status.Store(204)
	tn.Patch(r.Hook, `{"disabled":false}`).Want(200)
	tn.Post(r.Hook+"/redeliver-failed", "").Want(202).Is(`{"count":2}`)
	r.HasGot("user.created", "user.created", "user.profile_changed")
}

func testRetryAfter(tn kit.Tenant) {
	r, witness := tn.Subscribe("user.*"), tn.Subscribe("user.*")
	r.RetryAfter.Store(3600)
	r.Status.Store(429)
	user := tn.Create(kit.NewEmail())
	refused := tn.AwaitDelivery(r.Hook, "lastStatus", "429")
	at := func(field string) time.Time {
		parsed, err := time.Parse(time.RFC3339, refused.Text("deliveries.0."+field))
		kit.Same(tn.T, "the error in "+field, nil, err)
		return parsed
	}
	if wait := at("nextAttemptAt").Sub(at("lastAttemptAt")); wait < time.Hour {
		tn.T.Errorf("the next attempt comes after %v", wait)
	}

	r.Status.Store(204)
	tn.Patch(user, kit.Object("displayName", "Ada")).Want(200)
	tn.AwaitQuiet(witness.Hook, "user.profile_changed")
	tn.Get(r.Hook+"/deliveries").Want(200).Has("deliveries.0.attempts", "0")

	tn.Post(r.Hook+"/deliveries/"+refused.Text("deliveries.0.eventId")+"/redeliver", "").Want(202)
	r.HasGot("user.created", "user.created", "user.profile_changed")
}

func TestAWebhookThatWasDisabledWithNoFilterKeepsItsEvents(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn := kit.NewTenant(t, site)
	hook := "/webhooks/" + tn.Post("/webhooks", api.JSON(map[string]any{
		"url": kit.NewReceiver(t).URL, "eventTypes": []string{"user.*"}, "disabled": true,
	})).Want(201).Text("webhook.id")
	user := tn.Create(kit.NewEmail())
	tn.AwaitDelivery(hook, "eventType", "user.created")
	site.Instance(0).Stop()
	site.Database(t).Exec(`DELETE FROM webhook_filters`) // as schema 6 has it
	site.Instance(0).Start()

	tn = kit.Refreshed(tn)
	tn.Patch(user, kit.Object("displayName", "Ada")).Want(200)
	tn.AwaitDelivery(hook, "eventType", "user.profile_changed").Has("deliveries.0.state", `"failed"`)
}
