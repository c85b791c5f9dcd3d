package chaos

import (
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// defects each break a promise on purpose, in a build of the test's own.
var defects = []struct {
	name   string
	edit   rig.Edit
	fault  fault
	breaks history.Promise
}{
	{"it does not wait for projections", rig.Edit{
		File:   "projections/progress.go",
		After:  "func (p *Projector) Await(ctx context.Context, position eventstore.Position) error {",
		Insert: "return nil",
	}, stallDatabase, history.Linearizable},
	{"it ignores Idempotency-Key", rig.Edit{
		File:   "httpapi/internal/rest/idempotent.go",
		After:  "func (s *Server) answerOnce(route Route, trace *Trace, r *Request) (Reply, error) {",
		Insert: "return route.handle(r)",
	}, cutClients, history.Once},
	{"it commits without waiting for the disk", rig.Edit{
		File:   "internal/database/tx.go",
		After:  "tx.Queue(txSettings, milliseconds(limit), milliseconds(lockWait(limit)))",
		Insert: "tx.Asynchronous()",
	}, crashAll, history.Durable},
	{"it claims no changed email", rig.Edit{
		File:   "commands/internal/aggregate/append.go",
		After:  "a.claims(c.stream.Tenant, d.next)",
		Insert: "if len(before) > 0 { after = before }",
	}, kill, history.UniqueEmail},
	{"it lets the last owner go", rig.Edit{
		File:   "commands/accounts/revoke_access.go",
		After:  "func(a account.Account) ([]domain.Event, error) {",
		Insert: `if a.GrantOf(granteeID).Role != "" { return []domain.Event{account.AccessRevoked{Grantee: granteeID}}, nil }`,
	}, kill, history.Owned},
}

func TestTheDefectsStillFitTheSource(t *testing.T) {
	for _, d := range defects {
		d.edit.Source(t)
	}
}

func TestABrokenServerIsCaught(t *testing.T) {
	onlyLong(t)
	for _, d := range defects {
		t.Run(d.name, func(t *testing.T) {
			s := newStage(t)
			s.binary = d.edit.Build(t)
			l := s.pair(rig.Postgres).startLoad()
			l.inflict(shortDuration/2, d.fault)
			l.wantBroken(d.breaks)
		})
	}
}

func TestDamagedStorageIsCaught(t *testing.T) {
	onlyLong(t)
	l := newStage(t).pair(rig.Postgres).startLoad()
	l.rush()
	l.stop()
	db := l.database()
	db.Exec(`UPDATE rollbook_users.users SET revision = revision + 1`)
	db.Exec(`UPDATE rollbook_feed.heads SET peaks = set_byte(peaks, 0, get_byte(peaks, 0) # 1)`)
	l.wantBroken(replayable, verifiable)
}

func (l *load) wantBroken(promises ...history.Promise) {
	l.t.Helper()
	l.stop()
	findings := l.audit(l.recorded())
	for _, promise := range promises {
		i := slices.IndexFunc(findings, func(f history.Finding) bool { return f.Promise == promise })
		if i < 0 {
			l.t.Fatalf("the audit missed that it is untrue that %s; it found %v", promise, findings)
		}
		l.t.Logf("caught, among %d findings: %.600s", len(findings), findings[i])
	}
}
