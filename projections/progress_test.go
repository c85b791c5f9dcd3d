package projections

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestProjectionsAreStuckOnlyWhileWorkInHandDoesNotMove(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &Projector{progress: newProgress()}
		p.progress.begin(eventstore.Position{Major: 2})
		time.Sleep(patience)
		p.progress.advance(eventstore.Position{Major: 1})
		time.Sleep(patience)
		expect.NoError(t, p.Ready())
		time.Sleep(time.Millisecond)
		expect.Error(t, p.Ready(), errStuck)

		p.progress.advance(eventstore.Position{Major: 2})
		time.Sleep(2 * patience)
		expect.NoError(t, p.Ready())
	})
}
