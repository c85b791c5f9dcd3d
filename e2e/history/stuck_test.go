package history

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestStuckProjectionsAreNeverSilent(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, visitor := kit.NewTenant(t, site), kit.Anonymous(t, site)
	user := tn.Create("early@example.com")
	create := func(n int) *api.Reply {
		return tn.OnInstance(n).With(kit.IdempotencyKey, "a").Post("/users", kit.NewUser("stored@example.com"))
	}
	record := func(n int) *api.Reply {
		return tn.OnInstance(n).With(kit.IdempotencyKey, "b").Post(user+kit.Plays, `{}`)
	}

	release := site.Database(t).BlockProjections()
	for _, reply := range kit.Concurrently(2, func(i int) *api.Reply { return []func(int) *api.Reply{create, record}[i](0) }) {
		reply.Want(503).Says("stored")
	}
	stored := []string{"user.created", "user.record_added"}
	for n, instance := range site.Instances {
		rig.Eventually(t, "the instance is not ready", func() bool { return visitor.On(instance).Get("/readyz").Status == 503 })
		visitor.On(instance).Get("/healthz").Want(200)
		tn.OnInstance(n).Patch(user, `{"displayName":"Refused"}`).Want(503)
		record(n).Want(503)
	}
	kit.Same(t, "the stream while stuck", stored, site.EventTypes(t, tn.Stream(user)))

	release()
	for _, instance := range site.Instances {
		rig.Eventually(t, "the instance is ready", func() bool { return visitor.On(instance).Get("/readyz").Status == 200 })
	}
	tn.Finds("/users", "early@example.com", "stored@example.com")
	tn.Get(kit.Query("email", "stored@example.com")).Want(200).Has("user", api.JSON(create(1).Want(200).At("user")))
	added := record(1).Want(201).At("record")
	tn.Get(user+kit.Plays).Want(200).Has("records", api.JSON([]any{added}))
	kit.Same(t, "the stream after the retry", stored, site.EventTypes(t, tn.Stream(user)))
}
