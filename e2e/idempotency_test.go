package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const idempotencyKey = "Idempotency-Key"

func sameAnswer(t *testing.T, first, again *api.Reply) {
	t.Helper()
	again.Want(first.Status)
	same(t, again.String(), string(first.Body), string(again.Body))
	for _, header := range []string{"ETag", "Rollbook-Position"} {
		again.HasHeader(header, first.Header.Get(header))
	}
}

// keyedWrites runs a test on each route that takes the key, in a tenant of its own, with the first credential that it serves.
// A logout leaves no credential to repeat it with. A delete keeps the user's data, since an erasure ends replays.
func keyedWrites(t *testing.T, site *rig.Installation, except []string, test func(tn tenant, send func(instance int) *api.Reply)) {
	for route, row := range access {
		if !api.Takes(route, idempotencyKey) || strings.HasSuffix(route, "/logout") || slices.Contains(except, route) {
			continue
		}
		t.Run(route, func(t *testing.T) {
			s := newScene(t, site)
			served := slices.IndexFunc(credentials, func(c credential) bool { return row.audience.refusal(c.power) == 0 })
			client, method, path, body := s.aim(route, credentials[served])
			if route == "DELETE /api/client/{clientId}/users/{userId}" {
				body = `{"deleteUserData":false}`
			}
			client = client.With(idempotencyKey, unique("key "))
			test(s.tenant, func(n int) *api.Reply { return client.On(site.Instance(n)).Do(method, path, body).Want(row.status) })
		})
	}
}

func TestEveryWriteIsReplayed(t *testing.T) {
	keyedWrites(t, rig.Shared(t), nil, func(tn tenant, send func(int) *api.Reply) {
		first := send(0).HasHeader("Idempotent-Replayed", "")
		tn.unchangedBy(func() { sameAnswer(tn.t, first, send(1).HasHeader("Idempotent-Replayed", "true")) })
	})
}

// A crash between the append and the reply leaves the key with no answer kept.
func TestEveryWriteSurvivesALostReply(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	// These write nothing to the log that their answer could be worked out from again.
	offLog := []string{
		"POST /api/verification/create", "POST /api/verification/verify", "POST " + authAPI + "/token/refresh", "POST /admin/v1/signing-keys/rotate",
		"POST /admin/v1/projections/{name}/rebuild", "POST /admin/v1/projections/{name}/check", "POST /admin/v1/projections/{name}/cancel",
		"POST " + mobileAPI + "/user/{userId}/notify", "POST /api/client/{clientId}/webhooks/{webhookId}/deliveries/{eventId}/redeliver",
		"POST /api/client/{clientId}/webhooks/{webhookId}/redeliver-failed",
	}
	keyedWrites(t, site, offLog, func(tn tenant, send func(int) *api.Reply) {
		first := send(0)
		loseReplies(tn)
		tn.unchangedBy(func() { sameAnswer(tn.t, first, send(1)) })
	})

	newTenant(t, site).run("a later change stays", func(tn tenant) {
		body := newUser(newEmail())
		created := tn.With(idempotencyKey, "create").Post("/users", body).Want(200)
		user := "/users/" + created.Text("uid")
		keyed := tn.With(idempotencyKey, "patch").With("If-Match", `"1"`)
		patched := keyed.Patch(user, `{"displayName":"Earlier"}`).Want(200)
		tn.Patch(user, `{"displayName":"Later"}`).Want(200)
		loseReplies(tn)
		tn.unchangedBy(func() {
			sameAnswer(tn.t, patched, keyed.On(site.Instance(1)).Patch(user, `{"displayName":"Earlier"}`))
			sameAnswer(tn.t, created, tn.With(idempotencyKey, "create").Post("/users", body))
		})
	})
}

func loseReplies(tn tenant) {
	tn.t.Helper()
	if tn.site.Database(tn.t).Exec(`UPDATE idempotency_keys SET reply = NULL WHERE reply IS NOT NULL`) == 0 {
		tn.t.Fatal("no reply was kept")
	}
}

func TestSimultaneousDuplicatesHaveOneEffect(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	duplicate := func(client api.Client, path, body string, status int) *api.Reply {
		t.Helper()
		client = client.With(idempotencyKey, unique("key"))
		replies := atOnce(12, func(i int) *api.Reply { return client.On(tn.site.Instance(i)).Post(path, body) })
		for _, reply := range replies {
			sameAnswer(t, replies[0].Want(status), reply)
		}
		return replies[0]
	}
	user := "/users/" + duplicate(tn.Client, "/users", newUser("once@example.com"), 200).Text("uid")
	duplicate(tn.Client, user+plays, `{"a":1}`, 201)
	same(t, "the stream", []string{"user.created", "user.record_added"}, tn.site.Outline(t, tn.stream(user)))
	tn.finds("/users", "once@example.com")

	key := duplicate(tn.admin(), "/keys", `{"scope":"read"}`, 201)
	same(t, "keys", []string{tn.keyID, key.Text("keyId")}, tn.admin().Get("/keys").Want(200).Column("keys", "keyId"))
	tn.token(key.Text("clientSecret"))
}

func TestAKeyServesOneRequest(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user, other := tn.create(newEmail()), tn.create(newEmail())
	keyed := tn.With(idempotencyKey, "k")
	keyed.Patch(user, `{"displayName":"One"}`).Want(200)
	tn.unchangedBy(func() {
		keyed.Patch(user, `{"displayName":"Two"}`).Want(422)
		keyed.Patch(other, `{"displayName":"One"}`).Want(422)
		keyed.On(tn.site.Instance(1)).Delete(user, `{"displayName":"One"}`).Want(422)
		keyed.Get(user).Want(200)
	})
}

func TestAKeyBelongsToItsCaller(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	records := tn.create(newEmail()) + plays
	_, second := tn.newKey("write")
	add := func(client api.Client) *api.Reply {
		return client.With(idempotencyKey, "k").Post(records, `{}`).Want(201)
	}

	first := add(tn.Client)
	sameAnswer(t, first, add(tn.as("ClientToken", tn.token(tn.secret))))
	sameAnswer(t, first, add(tn.as("RevokableToken", tn.secret)))
	want := []string{
		first.Text("record.id"),
		add(tn.as("RevokableToken", second)).Text("record.id"),
		add(tn.as("AdminToken", tn.site.Credentials.AdminKey)).Text("record.id"),
	}
	same(t, "records", want, tn.Get(records).Want(200).Column("records", "id"))

	// The admin has a separate set of keys in each tenant.
	newTenant(t, tn.site).as("AdminToken", tn.site.Credentials.AdminKey).With(idempotencyKey, "k").Post("/users", newUser(newEmail())).Want(200)
}

func TestARefusalIsReplayed(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	holder, keyed := tn.create("held@example.com"), tn.With(idempotencyKey, "k")
	first := keyed.Post("/users", newUser("held@example.com")).Want(409)
	tn.Delete(holder, "").Want(200)
	sameAnswer(t, first, keyed.Post("/users", newUser("held@example.com")).HasHeader("Idempotent-Replayed", "true"))
	tn.finds("/users")
}

func TestReplaysEndWithErasure(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	body := newUser(newEmail())
	user := "/users/" + tn.With(idempotencyKey, "create").Post("/users", body).Want(200).Text("uid")
	tn.With(idempotencyKey, "record").Post(user+plays, `{"a":1}`).Want(201)
	erased := tn.With(idempotencyKey, "erase").Delete(user, "").Want(200)

	tn.on(1).With(idempotencyKey, "create").Post("/users", body).Want(410)
	tn.on(1).With(idempotencyKey, "record").Post(user+plays, `{"a":1}`).Want(410)
	sameAnswer(t, erased, tn.on(1).With(idempotencyKey, "erase").Delete(user, ""))
	tn.finds("/users")
}

func TestTheFormOfAKey(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	tn.unchangedBy(func() {
		for _, key := range []string{strings.Repeat("k", 256), "clé", "a\tb"} {
			tn.With(idempotencyKey, key).Post("/users", newUser(newEmail())).Want(400).Says(idempotencyKey)
		}
	})
	tn.With(idempotencyKey, strings.Repeat("k", 255)).Post("/users", newUser(newEmail())).Want(200)
}
