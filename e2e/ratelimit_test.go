package e2e

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestInstancesShareARateLimit(t *testing.T) {
	site := rig.Shared(t)
	tn, other := newTenant(t, site), newTenant(t, site)
	const limit = 6
	tn.admin().Patch("", fmt.Sprintf(`{"partnerRequestsPerMinute":%d}`, limit)).Want(200)
	time.Sleep(settingsDelay)

	// A caller without a credential cannot use up the tenant's allowance.
	for range limit {
		tn.as("RevokableToken", "wrong").Get("/users").Want(401)
	}
	replies := atOnce(3*limit, func(i int) *api.Reply { return tn.on(i).Get("/users") })
	same(t, "statuses", map[int]int{200: limit, 429: 2 * limit}, statuses(replies))

	keyed, body := tn.With(idempotencyKey, "k"), newUser(newEmail())
	tn.unchangedBy(func() {
		refused := keyed.Post("/users", body).Want(429)
		if seconds, _ := strconv.Atoi(refused.Header.Get("Retry-After")); seconds > 60 {
			t.Errorf("Retry-After is %d, want at most a minute", seconds)
		}
	})
	other.Get("/users").Want(200)

	tn.admin().Patch("", `{"partnerRequestsPerMinute":null}`).Want(200)
	time.Sleep(settingsDelay)
	keyed.Post("/users", body).Want(200).HasHeader("Idempotent-Replayed", "")
}
