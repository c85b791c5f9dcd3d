package e2e

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestStuckProjectionsAreNeverSilent(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2)
	tn, visitor := newTenant(t, site), anonymous(t, site)
	user := tn.create("early@example.com")
	create := func(n int) *api.Reply {
		return tn.on(n).With(idempotencyKey, "a").Post("/users", newUser("stored@example.com"))
	}
	record := func(n int) *api.Reply { return tn.on(n).With(idempotencyKey, "b").Post(user+plays, `{}`) }

	release := site.Database(t).BlockProjections()
	for _, reply := range atOnce(2, func(i int) *api.Reply { return []func(int) *api.Reply{create, record}[i](0) }) {
		reply.Want(503).Says("stored")
	}
	stored := []string{"user.created", "user.record_added"}
	for n, instance := range site.Instances {
		rig.Eventually(t, "the instance is not ready", func() bool { return visitor.On(instance).Get("/readyz").Status == 503 })
		visitor.On(instance).Get("/healthz").Want(200)
		tn.on(n).Patch(user, `{"displayName":"Refused"}`).Want(503)
		record(n).Want(503)
	}
	same(t, "the stream while stuck", stored, site.Outline(t, tn.stream(user)))

	release()
	for _, instance := range site.Instances {
		rig.Eventually(t, "the instance is ready", func() bool { return visitor.On(instance).Get("/readyz").Status == 200 })
	}
	tn.finds("/users", "early@example.com", "stored@example.com")
	tn.Get(query("email", "stored@example.com")).Want(200).Has("user", api.JSON(create(1).Want(200).At("user")))
	added := record(1).Want(201).At("record")
	tn.Get(user+plays).Want(200).Has("records", api.JSON([]any{added}))
	same(t, "the stream after the retry", stored, site.Outline(t, tn.stream(user)))
}
