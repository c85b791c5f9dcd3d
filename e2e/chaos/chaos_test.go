package chaos

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTwoInstancesOnPostgreSQL(t *testing.T) {
	t.Parallel()
	faults := []fault{kill, crash, rebuild, cutClients, cutDatabase, stallDatabase, failover}
	if long {
		faults = append(append(faults, faults...), crashAll, hangDatabase)
	}
	l := newDeployment(t).pair(rig.Postgres).startLoad()
	l.injectFaults(duration, faults...)
	l.finish()
}

func TestTwoInstancesOnEventStoreDB(t *testing.T) {
	t.Parallel()
	faults := []fault{kill, crash, rebuild, cutClients, cutDatabase, stallDatabase, cutLog, stallLog, failover}
	if long {
		faults = append(append(faults, faults...), crashAll, hangDatabase, hangLog)
	}
	l := newDeployment(t).pair(rig.ESDB).startLoad()
	l.injectFaults(duration, faults...)
	l.finish()
}

// Here the projector does not wait for the disk, so a crash takes rows that reads have shown.
func TestOneInstanceOnThePrivatePostgreSQL(t *testing.T) {
	t.Parallel()
	l := newDeployment(t).private(rig.Dir(t)).startLoad()
	l.injectFaults(duration/2, kill, crash, crashAll, rebuild, cutClients)
	l.finish()
}
