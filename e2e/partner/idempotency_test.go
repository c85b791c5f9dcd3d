package partner

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestSimultaneousDuplicatesHaveOneEffect(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	duplicate := func(client api.Client, path, body string, status int) *api.Reply {
		t.Helper()
		client = client.With(kit.IdempotencyKey, kit.Unique("key"))
		replies := kit.Concurrently(12, func(i int) *api.Reply { return client.On(tn.Site.Instance(i)).Post(path, body) })
		for _, reply := range replies {
			kit.SameReply(t, replies[0].Want(status), reply)
		}
		return replies[0]
	}
	user := "/users/" + duplicate(tn.Client, "/users", kit.NewUser("once@example.com"), 200).Text("uid")
	duplicate(tn.Client, user+kit.Plays, `{"a":1}`, 201)
	kit.Same(t, "the stream", []string{"user.created", "user.record_added"}, tn.Site.EventTypes(t, tn.Stream(user)))
	tn.Finds("/users", "once@example.com")

	key := duplicate(tn.Admin(), "/keys", `{"scope":"read"}`, 201)
	kit.Same(t, "keys", []string{tn.KeyID, key.Text("keyId")}, tn.Admin().Get("/keys").Want(200).Column("keys", "keyId"))
	tn.Token(key.Text("clientSecret"))
}

func TestAKeyServesOneRequest(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user, other := tn.Create(kit.NewEmail()), tn.Create(kit.NewEmail())
	keyed := tn.With(kit.IdempotencyKey, "k")
	keyed.Patch(user, `{"displayName":"One"}`).Want(200)
	tn.UnchangedBy(func() {
		keyed.Patch(user, `{"displayName":"Two"}`).Want(422)
		keyed.Patch(other, `{"displayName":"One"}`).Want(422)
		keyed.On(tn.Site.Instance(1)).Delete(user, `{"displayName":"One"}`).Want(422)
		keyed.Get(user).Want(200)
	})
}

func TestAKeyBelongsToItsCaller(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	records := tn.Create(kit.NewEmail()) + kit.Plays
	_, second := tn.NewKey("write")
	add := func(client api.Client) *api.Reply {
		return client.With(kit.IdempotencyKey, "k").Post(records, `{}`).Want(201)
	}

	first := add(tn.Client)
	kit.SameReply(t, first, add(tn.As("ClientToken", tn.Token(tn.Secret))))
	kit.SameReply(t, first, add(tn.As("RevokableToken", tn.Secret)))
	want := []string{
		first.Text("record.id"),
		add(tn.As("RevokableToken", second)).Text("record.id"),
		add(tn.As("AdminToken", tn.Site.Credentials.AdminKey)).Text("record.id"),
	}
	kit.Same(t, "records", want, tn.Get(records).Want(200).Column("records", "id"))

	// The admin has a separate set of keys in each tenant.
	kit.NewTenant(t, tn.Site).As("AdminToken", tn.Site.Credentials.AdminKey).With(kit.IdempotencyKey, "k").Post("/users", kit.NewUser(kit.NewEmail())).Want(200)
}

func TestARefusalIsReplayed(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	holder, keyed := tn.Create("held@example.com"), tn.With(kit.IdempotencyKey, "k")
	first := keyed.Post("/users", kit.NewUser("held@example.com")).Want(409)
	tn.Delete(holder, "").Want(200)
	kit.SameReply(t, first, keyed.Post("/users", kit.NewUser("held@example.com")).HasHeader("Idempotent-Replayed", "true"))
	tn.Finds("/users")
}

func TestReplaysEndWithErasure(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	body := kit.NewUser(kit.NewEmail())
	user := "/users/" + tn.With(kit.IdempotencyKey, "create").Post("/users", body).Want(200).Text("uid")
	tn.With(kit.IdempotencyKey, "record").Post(user+kit.Plays, `{"a":1}`).Want(201)
	erased := tn.With(kit.IdempotencyKey, "erase").Delete(user, "").Want(200)

	tn.OnInstance(1).With(kit.IdempotencyKey, "create").Post("/users", body).Want(410)
	tn.OnInstance(1).With(kit.IdempotencyKey, "record").Post(user+kit.Plays, `{"a":1}`).Want(410)
	kit.SameReply(t, erased, tn.OnInstance(1).With(kit.IdempotencyKey, "erase").Delete(user, ""))
	tn.Finds("/users")
}

func TestTheFormOfAKey(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.UnchangedBy(func() {
		for _, key := range []string{strings.Repeat("k", 256), "clé", "a\tb"} {
			tn.With(kit.IdempotencyKey, key).Post("/users", kit.NewUser(kit.NewEmail())).Want(400).Says(kit.IdempotencyKey)
		}
	})
	tn.With(kit.IdempotencyKey, strings.Repeat("k", 255)).Post("/users", kit.NewUser(kit.NewEmail())).Want(200)
}
