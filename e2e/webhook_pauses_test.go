package e2e

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func testDisabledWebhook(tn tenant) {
	r := tn.subscribe("user.created", "user.erased")
	tn.Patch(r.hook, `{"disabled":true}`).Want(200)
	tn.Delete(tn.create(newEmail()), `{"deleteUserData":true}`).Want(200)
	kept := tn.awaitDelivery(r.hook, "eventType", "user.erased").Has("deliveries.0.lastError", `"the webhook is disabled"`)
	same(tn.t, "the states", []string{"failed", "failed"}, kept.Column("deliveries", "state"))
	o := tn.signInWith(tn.secret)
	o.get(r.hook).says("Its events are kept", "user.erased")
	o.post(r.hook, "allFailed", "true").want(409)
	same(tn.t, "the requests while it is disabled", 0, len(r.received()))

	tn.Patch(r.hook, `{"disabled":false}`).Want(200)
	tn.on(1).Post(r.hook+"/deliveries/"+kept.Text("deliveries.0.eventId")+"/redeliver", "").Want(202)
	r.hasGot("user.erased")
	o.submit(r.hook, "allFailed", "true").says("All failed deliveries will be sent again")
	r.hasGot("user.created", "user.erased")
	o.submit(r.hook, "allFailed", "true").says("No delivery has failed")
}

func testGoneWebhook(tn tenant) {
	r := tn.subscribe("user.*")
	r.status.Store(410)
	user := tn.create(newEmail())
	tn.awaitDelivery(r.hook, "state", "failed").Has("deliveries.0.lastStatus", "410").Has("deliveries.0.attempts", "1")
	tn.on(1).Get(r.hook).Want(200).Has("webhook.disabled", "true")
	tn.Get("/events?type=webhook.changed").Want(200).Has("events.0.actor.kind", `"system"`)

	tn.Patch(user, object("displayName", "Ada")).Want(200)
	tn.awaitDelivery(r.hook, "eventType", "user.profile_changed").Has("deliveries.0.state", `"failed"`)
	r.hasGot("user.created")

	tn.Post(r.hook+"/redeliver-failed", "").Want(409)
	r.status.Store(204)
	tn.Patch(r.hook, `{"disabled":false}`).Want(200)
	tn.Post(r.hook+"/redeliver-failed", "").Want(202).Is(`{"count":2}`)
	r.hasGot("user.created", "user.created", "user.profile_changed")
}

func testRetryAfter(tn tenant) {
	r, witness := tn.subscribe("user.*"), tn.subscribe("user.*")
	r.retryAfter.Store(3600)
	r.status.Store(429)
	user := tn.create(newEmail())
	refused := tn.awaitDelivery(r.hook, "lastStatus", "429")
	at := func(field string) time.Time {
		parsed, err := time.Parse(time.RFC3339, refused.Text("deliveries.0."+field))
		same(tn.t, "the error in "+field, nil, err)
		return parsed
	}
	if wait := at("nextAttemptAt").Sub(at("lastAttemptAt")); wait < time.Hour {
		tn.t.Errorf("the next attempt comes after %v", wait)
	}

	r.status.Store(204)
	tn.Patch(user, object("displayName", "Ada")).Want(200)
	tn.awaitQuiet(witness.hook, "user.profile_changed")
	tn.Get(r.hook+"/deliveries").Want(200).Has("deliveries.0.attempts", "0")

	tn.Post(r.hook+"/deliveries/"+refused.Text("deliveries.0.eventId")+"/redeliver", "").Want(202)
	r.hasGot("user.created", "user.created", "user.profile_changed")
}

func TestAWebhookThatWasDisabledWithNoFilterKeepsItsEvents(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn := newTenant(t, site)
	hook := "/webhooks/" + tn.Post("/webhooks", api.JSON(map[string]any{
		"url": newReceiver(t).URL, "eventTypes": []string{"user.*"}, "disabled": true,
	})).Want(201).Text("webhook.id")
	user := tn.create(newEmail())
	tn.awaitDelivery(hook, "eventType", "user.created")
	site.Instance(0).Stop()
	site.Database(t).Exec(`DELETE FROM webhook_filters`) // as schema 6 has it
	site.Instance(0).Start()

	tn = refreshed(tn)
	tn.Patch(user, object("displayName", "Ada")).Want(200)
	tn.awaitDelivery(hook, "eventType", "user.profile_changed").Has("deliveries.0.state", `"failed"`)
}
