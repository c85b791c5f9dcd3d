package signin

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestAUsersSessionsAreLimited(t *testing.T) {
	t.Parallel()
	tn := kit.NewTenant(t, rig.New(t, 1))
	p, db := tn.NewPerson(), tn.Site.Database(t)
	trade := func(int) *api.Reply { return tn.Visitor().Post("/api/auth/session", kit.Object("idToken", p.Token)) }
	open := func(count int) {
		for range count / 20 {
			kit.Same(t, "statuses", map[int]int{200: 20}, kit.Statuses(kit.Concurrently(20, trade)))
		}
	}
	oldest := p.Browser()
	db.Exec(`DELETE FROM rate_counters`)
	open(600)
	trade(0).Want(429).Says("may start 600 in 10 minutes")
	tn.Login(p.Email, kit.Password).Want(200)
	oldest.Get("/api/profile").Want(200)

	db.Exec(`DELETE FROM rate_counters`)
	open(400)
	oldest.Get("/api/profile").Want(401)
	p.Browser().Get("/api/profile").Want(200)
	p.Get("/api/profile").Want(200)
	kit.Same(t, "live cookies", []string{"1000"},
		db.Column(`SELECT count(*)::text FROM rollbook_sessions.sessions WHERE kind = 'cookie' AND ended_at IS NULL`))
}

func TestASessionThatLeftTheReadModelStaysOver(t *testing.T) {
	t.Parallel()
	tn := kit.NewTenant(t, rig.New(t, 1))
	p, issuer, db := tn.NewPerson(), tn.NewIssuer(), tn.Site.Database(t)
	signIn := func(at time.Time) api.Client {
		holder := tn.Bearer(issuer.Token(oidctest.Claims{Email: p.Email, EmailVerified: true, AuthTime: at}))
		holder.Get("/api/profile").Want(200)
		return holder
	}
	ended := signIn(time.Now().Add(-time.Minute))
	ended.Post(kit.AuthAPI+"/logout", "").Want(200)
	letMonthPass := func() {
		db.Exec(`UPDATE rollbook_sessions.sessions SET over_at = over_at - interval '31 days'`)
		db.Exec(`DELETE FROM rollbook_sessions.last_sweep`)
		tn.NewPerson()
		kit.Same(t, "ended sessions", 0, len(db.Column(`SELECT id FROM rollbook_sessions.sessions WHERE ended_at IS NOT NULL`)))
	}
	letMonthPass()
	ended.Get("/api/profile").Want(401).Says("ended")

	// By its time alone, this sign-in would seem to follow the reset.
	voided := signIn(time.Now().Add(20 * time.Second))
	tn.ConfirmReset(tn.ResetToken(p.Email), kit.Password).Want(200)
	letMonthPass()
	for _, over := range []api.Client{ended, voided, p.Client} {
		over.Get("/api/profile").Want(401).Says("ended")
	}
}
