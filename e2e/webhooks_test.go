package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

func TestWebhooksAreManagedAndKeepTheirSecret(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	url := newReceiver(t).URL
	body := `{"url":"` + url + `","eventTypes":["USER.*"]}`
	created := tn.With(idempotencyKey, "once").Post("/webhooks", body).Want(201).Has("webhook.eventTypes", `["user.*"]`)
	sameAnswer(t, created, tn.on(1).With(idempotencyKey, "once").Post("/webhooks", body))
	hook := "/webhooks/" + created.Text("webhook.id")
	same(t, "the webhook", created.At("webhook"), tn.on(1).Get(hook).Want(200).Lacks("secret").At("webhook"))
	same(t, "where the secret shows", nil, traces(t, tn.site, strings.TrimPrefix(created.Text("secret"), "whsec_")))
	tn.Get("/events?type=webhook.created").Want(200).Has("events.0.data.settings.url", api.JSON(url)).Lacks("events.0.data.sealedSecret")

	tn.refuses(tn.Client, "PATCH", hook,
		bad("no URL", `{"url":null}`, "url"),
		bad("another scheme", `{"url":"mailto:ada@example.com"}`, "url"),
		bad("an unknown type", `{"eventTypes":["user.made"]}`, "eventTypes"),
		bad("a secret", `{"secret":"mine"}`, "secret"))
	tn.Patch(hook, `{"disabled":true,"eventTypes":null}`).Want(200).Has("webhook.disabled", "true").Has("webhook.eventTypes", `["*"]`)

	second := tn.subscribe("user.created")
	first := tn.Get("/webhooks?limit=1").Want(200).Has("webhooks.0.disabled", "true")
	tn.Get("/webhooks?cursor="+first.Text("nextCursor")).Want(200).Has("webhooks.0.url", api.JSON(second.URL)).Has("nextCursor", "null")
	tn.Post(second.hook+"/deliveries/"+uuid.NewString()+"/redeliver", "").Want(404).Says("delivery not found")
	tn.Delete(hook, "").Want(200)
	tn.on(1).Get(hook).Want(404)
	tn.Get(hook + "/deliveries").Want(404)
	tn.Get("/webhooks/%00").Want(404)
}

func TestWebhooksDoNotReachLoopbackUnlessAllowed(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	r := tn.subscribe()
	tn.create(newEmail())
	tn.awaitDelivery(r.hook, "lastError", "refused: the destination is a loopback address, which --webhook-allow-networks does not list").
		Has("deliveries.0.lastStatus", "null")
	same(t, "the requests", 0, len(r.received()))
	tn.Delete(r.hook, "").Want(200)
}

func TestWebhooksOnTwoInstances(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2, allowLoopback)
	for name, test := range map[string]func(tenant){
		"filters": testWebhookFilters, "once each": testWebhooksComeOnce, "redelivery": testRedelivery, "erasure": testWebhookErasure,
		"disabled": testDisabledWebhook, "gone": testGoneWebhook, "retry after": testRetryAfter,
	} {
		t.Run(name, func(t *testing.T) { test(newTenant(t, site)) })
	}
}

func testWebhookFilters(tn tenant) {
	user := tn.create(newEmail())
	all, users, emails := tn.subscribe(), tn.subscribe("user.*"), tn.subscribe("user.email_changed")
	newTenant(tn.t, tn.site).create(newEmail())
	tn.create(newEmail())
	tn.newTeam(object("name", "Reds"))
	tn.Patch(user, object("email", newEmail())).Want(200)

	all.hasGot("webhook.created", "webhook.created", "user.created", "group.created", "user.email_changed")
	users.hasGot("user.created", "user.email_changed")
	emails.hasGot("user.email_changed")
	feed := tn.Get("/events").Want(200).At("events").([]any)
	for _, p := range all.received() {
		i := slices.IndexFunc(feed, func(e any) bool { return e.(map[string]any)["id"] == p.ID })
		same(tn.t, "the body, against the feed", feed[i], api.Parse(string(p.body)))
	}

	tn.awaitQuiet(users.hook, "user.email_changed")
	tn.Patch(users.hook, `{"disabled":true}`).Want(200)
	tn.create(newEmail())
	tn.Patch(users.hook, `{"disabled":false}`).Want(200)
	tn.Patch(user, object("displayName", "Ada")).Want(200)
	tn.awaitQuiet(users.hook, "user.profile_changed")
	users.hasGot("user.created", "user.email_changed", "user.profile_changed")
}

func testWebhooksComeOnce(tn tenant) {
	const count = 20
	stuck, r := tn.subscribe("user.*"), tn.subscribe("user.*")
	stuck.status.Store(silence)
	atOnce(count, func(i int) *api.Reply { return tn.on(i).Post("/users", newUser(newEmail())) })
	r.await(count)
	if n := len(stuck.received()); n > count/2 {
		tn.t.Errorf("the silent endpoint got %d requests before the other had all of its own", n)
	}
	tn.awaitQuiet(r.hook, "user.created")

	var got []string
	for _, p := range r.received() {
		got = append(got, p.ID)
	}
	first := tn.Get(r.hook + "/deliveries?state=delivered&limit=15").Want(200)
	rest := tn.Get(r.hook+"/deliveries?cursor="+first.Text("nextCursor")).Want(200).Has("nextCursor", "null")
	listed := append(first.Column("deliveries", "eventId"), rest.Column("deliveries", "eventId")...)
	slices.Reverse(listed)
	same(tn.t, "the deliveries", tn.Get("/events?type=user.created").Want(200).Column("events", "id"), listed)
	same(tn.t, "the events received", slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(got)))
}

func testRedelivery(tn tenant) {
	r := tn.subscribe("user.created")
	r.status.Store(500)
	tn.create(newEmail())
	id := tn.awaitDelivery(r.hook, "lastStatus", "500").Has("deliveries.0.state", `"pending"`).Text("deliveries.0.eventId")
	again, db := r.hook+"/deliveries/"+id+"/redeliver", tn.site.Database(tn.t)

	tn.Patch(r.hook, `{"disabled":true}`).Want(200)
	tn.awaitDelivery(r.hook, "state", "failed").Has("deliveries.0.lastError", `"the webhook is disabled"`)
	tn.Post(again, "").Want(409)
	tn.Patch(r.hook, `{"disabled":false}`).Want(200)

	tn.Post(again, "").Want(202).Has("delivery.state", `"pending"`)
	tn.awaitDelivery(r.hook, "lastStatus", "500")
	db.Exec(`UPDATE webhook_deliveries SET tries = 23 WHERE event_id = $1`, id) // two days later
	tn.awaitDelivery(r.hook, "state", "failed").Has("deliveries.0.lastStatus", "500").Has("deliveries.0.nextAttemptAt", "null")

	r.status.Store(200)
	failures := len(r.received())
	for n := range 2 {
		tn.on(n).Post(again, "").Want(202)
		tn.awaitDelivery(r.hook, "state", "delivered").Has("deliveries.0.lastStatus", "200").Has("deliveries.0.lastError", "null")
		same(tn.t, "the requests", failures+n+1, len(r.received()))
	}
	for _, p := range r.received() {
		same(tn.t, "the id", id, p.ID)
	}
}

func testWebhookErasure(tn tenant) {
	const marker = "webhook-marker"
	r := tn.subscribe("user.created", "user.erased")
	user := tn.create(marker + "@example.com")
	created := r.await(1)[0]
	mentions(tn.t, string(created.body), marker)
	tn.awaitQuiet(r.hook, "user.created")

	tn.Delete(user, `{"deleteUserData":true}`).Want(200)
	tn.on(1).Post(r.hook+"/deliveries/"+created.ID+"/redeliver", "").Want(202)
	r.hasGot("user.created", "user.created", "user.erased")
	for _, p := range r.received()[1:] {
		mentions(tn.t, string(p.body), `"data":null`, `"erased":true`)
	}
	same(tn.t, "where the user shows", nil, traces(tn.t, tn.site, marker))
}

func TestWebhooksOutliveACrashAndAReplaySendsNone(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1, allowLoopback)
	tn := newTenant(t, site)
	r := tn.subscribe("user.*")
	r.status.Store(503)
	user := tn.create(newEmail())
	id := tn.awaitDelivery(r.hook, "lastStatus", "503").Text("deliveries.0.eventId")
	tn.Patch(user, object("displayName", "Ada")).Want(200)
	site.Instance(0).Kill()
	// The lease of an attempt that the kill cut short would take 30 seconds to run out.
	site.Database(t).Exec(`UPDATE webhook_deliveries SET due_at = now() WHERE due_at > now() + interval '10 seconds'`)

	r.status.Store(200)
	site.Instance(0).Start()
	tn = refreshed(tn)
	tn.awaitQuiet(r.hook, "user.profile_changed")
	tn.Get(r.hook+"/deliveries?state=delivered").Want(200).Has("deliveries.1.eventId", api.JSON(id)).Has("deliveries.1.lastStatus", "200")

	sent, hooks := len(r.received()), tn.Get("/webhooks").Want(200).At("")
	site.Database(t).Exec(`DELETE FROM webhook_deliveries`) // as if they had expired
	replay(t, site)
	tn = refreshed(tn)
	for _, name := range []string{"webhooks", "users"} {
		admin(t, site).Post(projectionsAPI+"/"+name+"/rebuild", "").Want(202)
	}
	awaitNoShadow(t, site.Database(t))
	same(t, "the webhooks", hooks, tn.Get("/webhooks").Want(200).At(""))
	tn.Patch(user, object("email", newEmail())).Want(200)
	tn.awaitQuiet(r.hook, "user.email_changed")
	same(t, "the requests", sent+1, len(r.received()))
}

func TestWebhooksGoOnWhereTheyWereAfterTheLogMoves(t *testing.T) {
	m, url := newMover(t), newLog(esdbtest.URL(t))
	m.server.Stop()
	m.server.Env = []string{"ROLLBOOK_WEBHOOK_ALLOW_NETWORKS=127.0.0.1"}
	m.server.Start()
	tn, db := newTenant(t, m.Installation), m.Database(t)
	r := tn.subscribe("user.*", "group.*")

	var want []string
	for _, move := range [][2]string{{"eventstoredb", url}, {"postgres", ""}} {
		user := tn.create(newEmail())
		tn.awaitQuiet(r.hook, "user.created")
		db.Exec(`DELETE FROM webhook_deliveries`) // as if they had expired

		// The lock keeps the next event from being queued before the move.
		db.Exec(`BEGIN; SELECT FROM webhook_checkpoint FOR UPDATE`)
		tn.Patch(user, object("displayName", "Ada")).Want(200)
		m.server.Stop()
		db.Exec(`ROLLBACK`)
		m.copy(move[0], url).Output()
		m.on(move[1]).Start()

		tn = refreshed(tn)
		tn.newTeam(object("name", "Reds"))
		tn.awaitQuiet(r.hook, "group.created")
		want = append(want, "user.created", "user.profile_changed", "group.created")
		r.hasGot(want...)
	}
}
