package access

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestInstancesShareARateLimit(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	const limit = 6
	tn.Admin().Patch("", fmt.Sprintf(`{"partnerRequestsPerMinute":%d}`, limit)).Want(200)
	time.Sleep(kit.SettingsDelay)

	// A caller without a credential cannot use up the tenant's allowance.
	for range limit {
		tn.As("RevokableToken", "wrong").Get("/users").Want(401)
	}
	replies := kit.Concurrently(3*limit, func(i int) *api.Reply { return tn.OnInstance(i).Get("/users") })
	kit.Same(t, "statuses", map[int]int{200: limit, 429: 2 * limit}, kit.Statuses(replies))

	keyed, body := tn.With(kit.IdempotencyKey, "k"), kit.NewUser(kit.NewEmail())
	tn.UnchangedBy(func() {
		refused := keyed.Post("/users", body).Want(429)
		if seconds, _ := strconv.Atoi(refused.Header.Get("Retry-After")); seconds > 60 {
			t.Errorf("Retry-After is %d, want at most a minute", seconds)
		}
	})
	other.Get("/users").Want(200)

	tn.Admin().Patch("", `{"partnerRequestsPerMinute":null}`).Want(200)
	time.Sleep(kit.SettingsDelay)
	keyed.Post("/users", body).Want(200).HasHeader("Idempotent-Replayed", "")
}
