package webhooks

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
)

func TestWebhooksAreManagedAndKeepTheirSecret(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	url := kit.NewReceiver(t).URL
	body := `{"url":"` + url + `","eventTypes":["USER.*"]}`
	created := tn.With(kit.IdempotencyKey, "once").Post("/webhooks", body).Want(201).Has("webhook.eventTypes", `["user.*"]`)
	kit.SameReply(t, created, tn.OnInstance(1).With(kit.IdempotencyKey, "once").Post("/webhooks", body))
	hook := "/webhooks/" + created.Text("webhook.id")
	kit.Same(t, "the webhook", created.At("webhook"), tn.OnInstance(1).Get(hook).Want(200).Lacks("secret").At("webhook"))
	kit.Same(t, "where the secret shows", nil, kit.Traces(t, tn.Site, strings.TrimPrefix(created.Text("secret"), "whsec_")))
	tn.Get("/events?type=webhook.created").Want(200).Has("events.0.data.settings.url", api.JSON(url)).Lacks("events.0.data.sealedSecret")

	tn.Refuses(tn.Client, "PATCH", hook,
		kit.Bad("no URL", `{"url":null}`, "url"),
		kit.Bad("another scheme", `{"url":"mailto:ada@example.com"}`, "url"),
		kit.Bad("an unknown type", `{"eventTypes":["user.made"]}`, "eventTypes"),
		kit.Bad("a secret", `{"secret":"mine"}`, "secret"))
	tn.Patch(hook, `{"disabled":true,"eventTypes":null}`).Want(200).Has("webhook.disabled", "true").Has("webhook.eventTypes", `["*"]`)

	second := tn.Subscribe("user.created")
	first := tn.Get("/webhooks?limit=1").Want(200).Has("webhooks.0.disabled", "true")
	tn.Get("/webhooks?cursor="+first.Text("nextCursor")).Want(200).Has("webhooks.0.url", api.JSON(second.URL)).Has("nextCursor", "null")
	tn.Post(second.Hook+"/deliveries/"+uuid.NewString()+"/redeliver", "").Want(404).Says("delivery not found")
	tn.Delete(hook, "").Want(200)
	tn.OnInstance(1).Get(hook).Want(404)
	tn.Get(hook + "/deliveries").Want(404)
	tn.Get("/webhooks/%00").Want(404)
}

func TestWebhooksDoNotReachLoopbackUnlessAllowed(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	r := tn.Subscribe()
	tn.Create(kit.NewEmail())
	tn.AwaitDelivery(r.Hook, "lastError", "refused: the destination is a loopback address, which --webhook-allow-networks does not list").
		Has("deliveries.0.lastStatus", "null")
	kit.Same(t, "the requests", 0, len(r.Received()))
	tn.Delete(r.Hook, "").Want(200)
}

func TestWebhooksOnTwoInstances(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2, kit.AllowLoopback)
	for name, test := range map[string]func(kit.Tenant){
		"filters": testWebhookFilters, "once each": testWebhooksComeOnce, "redelivery": testRedelivery, "erasure": testWebhookErasure,
		"disabled": testDisabledWebhook, "gone": testGoneWebhook, "retry after": testRetryAfter,
	} {
		t.Run(name, func(t *testing.T) { test(kit.NewTenant(t, site)) })
	}
}

func testWebhookFilters(tn kit.Tenant) {
	user := tn.Create(kit.NewEmail())
	all, users, emails := tn.Subscribe(), tn.Subscribe("user.*"), tn.Subscribe("user.email_changed")
	kit.NewTenant(tn.T, tn.Site).Create(kit.NewEmail())
	tn.Create(kit.NewEmail())
	tn.NewTeam(kit.Object("name", "Reds"))
	tn.Patch(user, kit.Object("email", kit.NewEmail())).Want(200)

	all.HasGot("webhook.created", "webhook.created", "user.created", "group.created", "user.email_changed")
	users.HasGot("user.created", "user.email_changed")
	emails.HasGot("user.email_changed")
	feed := tn.Get("/events").Want(200).At("events").([]any)
	for _, p := range all.Received() {
		i := slices.IndexFunc(feed, func(e any) bool { return e.(map[string]any)["id"] == p.ID })
		kit.Same(tn.T, "the body, against the feed", feed[i], api.Parse(string(p.Body)))
	}

	tn.AwaitQuiet(users.Hook, "user.email_changed")
	tn.Patch(users.Hook, `{"disabled":true}`).Want(200)
	tn.Create(kit.NewEmail())
	tn.Patch(users.Hook, `{"disabled":false}`).Want(200)
	tn.Patch(user, kit.Object("displayName", "Ada")).Want(200)
	tn.AwaitQuiet(users.Hook, "user.profile_changed")
	users.HasGot("user.created", "user.email_changed", "user.profile_changed")
}

func testWebhooksComeOnce(tn kit.Tenant) {
	const count = 20
	stuck, r := tn.Subscribe("user.*"), tn.Subscribe("user.*")
	stuck.Status.Store(kit.Silence)
	kit.Concurrently(count, func(i int) *api.Reply { return tn.OnInstance(i).Post("/users", kit.NewUser(kit.NewEmail())) })
	r.Await(count)
	if n := len(stuck.Received()); n > count/2 {
		tn.T.Errorf("the silent endpoint got %d requests before the other had all of its own", n)
	}
	tn.AwaitQuiet(r.Hook, "user.created")

	var got []string
	for _, p := range r.Received() {
		got = append(got, p.ID)
	}
	first := tn.Get(r.Hook + "/deliveries?state=delivered&limit=15").Want(200)
	rest := tn.Get(r.Hook+"/deliveries?cursor="+first.Text("nextCursor")).Want(200).Has("nextCursor", "null")
	listed := append(first.Column("deliveries", "eventId"), rest.Column("deliveries", "eventId")...)
	slices.Reverse(listed)
	kit.Same(tn.T, "the deliveries", tn.Get("/events?type=user.created").Want(200).Column("events", "id"), listed)
	kit.Same(tn.T, "the events received", slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(got)))
}

func testRedelivery(tn kit.Tenant) {
	r := tn.Subscribe("user.created")
	r.Status.Store(500)
	tn.Create(kit.NewEmail())
	id := tn.AwaitDelivery(r.Hook, "lastStatus", "500").Has("deliveries.0.state", `"pending"`).Text("deliveries.0.eventId")
	again, db := r.Hook+"/deliveries/"+id+"/redeliver", tn.Site.Database(tn.T)

	tn.Patch(r.Hook, `{"disabled":true}`).Want(200)
	tn.AwaitDelivery(r.Hook, "state", "failed").Has("deliveries.0.lastError", `"the webhook is disabled"`)
	tn.Post(again, "").Want(409)
	tn.Patch(r.Hook, `{"disabled":false}`).Want(200)

	tn.Post(again, "").Want(202).Has("delivery.state", `"pending"`)
	tn.AwaitDelivery(r.Hook, "lastStatus", "500")
	db.Exec(`UPDATE webhook_deliveries SET tries = 23 WHERE event_id = $1`, id) // two days later
	tn.AwaitDelivery(r.Hook, "state", "failed").Has("deliveries.0.lastStatus", "500").Has("deliveries.0.nextAttemptAt", "null")

	r.Status.Store(200)
	failures := len(r.Received())
	for n := range 2 {
		tn.OnInstance(n).Post(again, "").Want(202)
		tn.AwaitDelivery(r.Hook, "state", "delivered").Has("deliveries.0.lastStatus", "200").Has("deliveries.0.lastError", "null")
		kit.Same(tn.T, "the requests", failures+n+1, len(r.Received()))
	}
	for _, p := range r.Received() {
		kit.Same(tn.T, "the id", id, p.ID)
	}
}

func testWebhookErasure(tn kit.Tenant) {
	const marker = "webhook-marker"
	r := tn.Subscribe("user.created", "user.erased")
	user := tn.Create(marker + "@example.com")
	created := r.Await(1)[0]
	kit.Mentions(tn.T, string(created.Body), marker)
	tn.AwaitQuiet(r.Hook, "user.created")

	tn.Delete(user, `{"deleteUserData":true}`).Want(200)
	tn.OnInstance(1).Post(r.Hook+"/deliveries/"+created.ID+"/redeliver", "").Want(202)
	r.HasGot("user.created", "user.created", "user.erased")
	for _, p := range r.Received()[1:] {
		kit.Mentions(tn.T, string(p.Body), `"data":null`, `"erased":true`)
	}
	kit.Same(tn.T, "where the user shows", nil, kit.Traces(tn.T, tn.Site, marker))
}

func TestWebhooksOutliveACrashAndAReplaySendsNone(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1, kit.AllowLoopback)
	tn := kit.NewTenant(t, site)
	r := tn.Subscribe("user.*")
	r.Status.Store(503)
	user := tn.Create(kit.NewEmail())
	id := tn.AwaitDelivery(r.Hook, "lastStatus", "503").Text("deliveries.0.eventId")
	tn.Patch(user, kit.Object("displayName", "Ada")).Want(200)
	site.Instance(0).Kill()
	// The lease of an attempt that the kill cut short would take 30 seconds to run out.
	site.Database(t).Exec(`UPDATE webhook_deliveries SET due_at = now() WHERE due_at > now() + interval '10 seconds'`)

	r.Status.Store(200)
	site.Instance(0).Start()
	tn = kit.Refreshed(tn)
	tn.AwaitQuiet(r.Hook, "user.profile_changed")
	tn.Get(r.Hook+"/deliveries?state=delivered").Want(200).Has("deliveries.1.eventId", api.JSON(id)).Has("deliveries.1.lastStatus", "200")

	sent, hooks := len(r.Received()), tn.Get("/webhooks").Want(200).At("")
	site.Database(t).Exec(`DELETE FROM webhook_deliveries`) // as if they had expired
	kit.Replay(t, site)
	tn = kit.Refreshed(tn)
	for _, name := range []string{"webhooks", "users"} {
		kit.Admin(t, site).Post(kit.ProjectionsAPI+"/"+name+"/rebuild", "").Want(202)
	}
	kit.AwaitNoShadow(t, site.Database(t))
	kit.Same(t, "the webhooks", hooks, tn.Get("/webhooks").Want(200).At(""))
	tn.Patch(user, kit.Object("email", kit.NewEmail())).Want(200)
	tn.AwaitQuiet(r.Hook, "user.email_changed")
	kit.Same(t, "the requests", sent+1, len(r.Received()))
}

func TestWebhooksGoOnWhereTheyWereAfterTheLogMoves(t *testing.T) {
	m, url := kit.NewLogMover(t), kit.NewLog(esdbtest.URL(t))
	m.Server.Stop()
	m.Server.Env = []string{"ROLLBOOK_WEBHOOK_ALLOW_NETWORKS=127.0.0.1"}
	m.Server.Start()
	tn, db := kit.NewTenant(t, m.Installation), m.Database(t)
	r := tn.Subscribe("user.*", "group.*")

	var want []string
	for _, move := range [][2]string{{"eventstoredb", url}, {"postgres", ""}} {
		user := tn.Create(kit.NewEmail())
		tn.AwaitQuiet(r.Hook, "user.created")
		db.Exec(`DELETE FROM webhook_deliveries`) // as if they had expired

		// The lock keeps the next event from being queued before the move.
		db.Exec(`BEGIN; SELECT FROM webhook_checkpoint FOR UPDATE`)
		tn.Patch(user, kit.Object("displayName", "Ada")).Want(200)
		m.Server.Stop()
		db.Exec(`ROLLBACK`)
		m.Copy(move[0], url).Output()
		m.WithLog(move[1]).Start()

		tn = kit.Refreshed(tn)
		tn.NewTeam(kit.Object("name", "Reds"))
		tn.AwaitQuiet(r.Hook, "group.created")
		want = append(want, "user.created", "user.profile_changed", "group.created")
		r.HasGot(want...)
	}
}
