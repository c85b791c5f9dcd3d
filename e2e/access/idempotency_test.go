package access

import (
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// offLog lists the routes that write nothing to the log that their answer could be worked out from again.
var offLog = []string{
	"POST /api/verification/create", "POST /api/verification/verify", "POST " + kit.AuthAPI + "/token/refresh", "POST /admin/v1/signing-keys/rotate",
	"POST /admin/v1/projections/{name}/rebuild", "POST /admin/v1/projections/{name}/check", "POST /admin/v1/projections/{name}/cancel",
	"POST " + kit.MobileAPI + "/user/{userId}/notify", "POST /api/client/{clientId}/webhooks/{webhookId}/deliveries/{eventId}/redeliver",
	"POST /api/client/{clientId}/webhooks/{webhookId}/redeliver-failed",
}

// Each route that takes the key is tried in a tenant of its own, with the first credential that it serves.
// A logout, or deleting oneself, leaves no credential to repeat it with.
// A partner's delete keeps the user's data, since an erasure ends replays.
func TestEveryWriteIsReplayedAndSurvivesALostReply(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 2, "--public-url", "http://localhost") // Some replies name it.
	db := site.Database(t)
	// A crash between the append and the reply leaves the key with no answer kept.
	loseReplies := func(t *testing.T) {
		t.Helper()
		if db.Exec(`UPDATE idempotency_keys SET reply = NULL WHERE reply IS NOT NULL`) == 0 {
			t.Fatal("no reply was kept")
		}
	}
	for route, row := range access {
		endsCredential := strings.HasSuffix(route, "/logout") || route == "DELETE "+kit.AuthAPI+"/me"
		if !api.Takes(route, kit.IdempotencyKey) || endsCredential {
			continue
		}
		t.Run(route, func(t *testing.T) {
			s := newScene(t, site)
			served := slices.IndexFunc(credentials, func(c credential) bool { return row.audience.refusal(c.power) == 0 })
			client, method, path, body := s.aim(route, credentials[served])
			if route == "DELETE /api/client/{clientId}/users/{userId}" {
				body = `{"deleteUserData":false}`
			}
			client = client.With(kit.IdempotencyKey, kit.Unique("key "))
			send := func(n int) *api.Reply { return client.On(site.Instance(n)).Do(method, path, body).Want(row.status) }

			first := send(0).HasHeader("Idempotent-Replayed", "")
			s.UnchangedBy(func() {
				kit.SameReply(t, first, send(1).HasHeader("Idempotent-Replayed", "true"))
				if !slices.Contains(offLog, route) {
					loseReplies(t)
					kit.SameReply(t, first, send(1))
				}
			})
		})
	}

	kit.NewTenant(t, site).Run("a later change stays", func(tn kit.Tenant) {
		body := kit.NewUser(kit.NewEmail())
		created := tn.With(kit.IdempotencyKey, "create").Post("/users", body).Want(200)
		user := "/users/" + created.Text("uid")
		keyed := tn.With(kit.IdempotencyKey, "patch").With("If-Match", `"1"`)
		patched := keyed.Patch(user, `{"displayName":"Earlier"}`).Want(200)
		tn.Patch(user, `{"displayName":"Later"}`).Want(200)
		loseReplies(tn.T)
		tn.UnchangedBy(func() {
			kit.SameReply(tn.T, patched, keyed.On(site.Instance(1)).Patch(user, `{"displayName":"Earlier"}`))
			kit.SameReply(tn.T, created, tn.With(kit.IdempotencyKey, "create").Post("/users", body))
		})
	})
}
