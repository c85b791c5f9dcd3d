package projections

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestProjectionsAreStuckOnlyWhileReceivedWorkDoesNotMove(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &Projector{progress: newProgress()}
		p.progress.receive(eventstore.Position{Major: 2})
		time.Sleep(stuckAfter)
		p.progress.advance(eventstore.Position{Major: 1})
		time.Sleep(stuckAfter)
		expect.NoError(t, p.Ready())
		time.Sleep(time.Millisecond)
		expect.Error(t, p.Ready(), errStuck)

		p.progress.advance(eventstore.Position{Major: 2})
		time.Sleep(2 * stuckAfter)
		expect.NoError(t, p.Ready())
	})
}
