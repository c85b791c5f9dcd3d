package chaos

import (
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/faultpoint"
)

// bugs lists each fault point, a fault that exposes it, and the promise that the audit must then find broken.
var bugs = []struct {
	point  faultpoint.Point
	fault  fault
	breaks history.Promise
}{
	{faultpoint.SkipProjectionWait, stallDatabase, history.Linearizable},
	{faultpoint.IgnoreIdempotencyKey, cutClients, history.Once},
	{faultpoint.AsyncCommit, crashAll, history.Durable},
	{faultpoint.KeepOldClaims, kill, history.UniqueEmail},
	{faultpoint.RevokeLastOwner, kill, history.Owned},
}

func TestABrokenServerIsCaught(t *testing.T) {
	onlyLong(t)
	binary := rig.BuildWithFaultPoints(t)
	for _, bug := range bugs {
		t.Run(string(bug.point), func(t *testing.T) {
			s := newDeployment(t)
			s.binary = binary
			s.env = []string{faultpoint.EnvVar + "=" + string(bug.point)}
			l := s.pair(rig.Postgres).startLoad()
			l.injectFaults(shortDuration/2, bug.fault)
			l.wantBroken(bug.breaks)
		})
	}
}

func TestDamagedStorageIsCaught(t *testing.T) {
	onlyLong(t)
	l := newDeployment(t).pair(rig.Postgres).startLoad()
	l.burst()
	l.stop()
	db := l.database()
	db.AwaitTrailingModels()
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
