package ops

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail/links"
)

func TestNoRequestWaitsInTheDatabaseForEver(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	tn, holder, watcher := kit.NewTenant(t, site), site.Database(t), site.Database(t)
	const patch = `{"displayName":"Late"}`
	// Anyone else's write would need the locked tables, to learn whether the tenant is suspended.
	asAdmin := "AdminToken: " + site.Credentials.AdminKey
	write := kit.Dial(t, site).Begin("PATCH /api/client/"+tn.ID+tn.Create(kit.NewEmail()), asAdmin, len(patch))
	feed := tn.Listen("/events?type=user.deleted")
	waiters := func(table string) (transactions []string) {
		return watcher.Column(`SELECT virtualtransaction FROM pg_locks WHERE relation = $1::regclass AND NOT granted
			AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`, table)
	}
	waiting := func(table string, want int) {
		t.Helper()
		rig.Eventually(t, fmt.Sprint(want, " wait for ", table), func() bool { return len(waiters(table)) == want })
	}
	holder.Exec(`BEGIN; LOCK link_tokens, signing_keys, rollbook_tenants.tenants, rollbook_tenants.client_keys`)

	// A client that leaves takes its query along.
	leaver := kit.Dial(t, site).Send("GET " + links.ResetPath + "?token=any HTTP/1.1\r\nHost: a\r\n\r\n")
	waiting("link_tokens", 1)
	leaver.Close()
	waiting("link_tokens", 0)

	// These run outside the time limit of a route.
	preflight := kit.Dial(t, site).Send("OPTIONS /api/profile HTTP/1.1\r\nHost: a\r\nOrigin: https://a.example\r\nX-Client-Id: b\r\nAccess-Control-Request-Method: GET\r\n\r\n")
	rig.Eventually(t, "the keys are refused", func() bool { return kit.Anonymous(t, site).Get("/.well-known/jwks.json").Status == 503 })
	preflight.Want(204)
	write.Send(patch).Want(200) // It wakes the feed, which then checks its credential.
	feed.Ends()
	waiting("signing_keys", 0)
	waiting("rollbook_tenants.client_keys", 0)
	// Workers keep asking which tenants are suspended or being deleted. Each of their attempts must end too.
	const tenants = "rollbook_tenants.tenants"
	earlier := waiters(tenants)
	rig.Eventually(t, "all who wait for "+tenants+" have given up", func() bool {
		return !slices.ContainsFunc(waiters(tenants), func(w string) bool { return slices.Contains(earlier, w) })
	})
	holder.Exec(`ROLLBACK`)
	tn.Create(kit.NewEmail())
}
