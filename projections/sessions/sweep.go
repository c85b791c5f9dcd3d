package sessions

import (
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
)

// retention is how long a session's row stays once it is over.
const retention = 30 * 24 * time.Hour

// sweepTime returns the minute of a sign-in. The log's sign-ins are the clock of sweeps, so that a replay removes
// the same rows. That of an erased user counts too, as it did before the erasure.
func sweepTime(e codec.Envelope) (minute time.Time, isSignIn bool) {
	return e.Time.Truncate(time.Minute), e.Event.EventName() == session.Started{}.EventName()
}

// queueSweep removes old rows, unless the previous sign-in was in the same minute.
// That minute is stored, so it does not matter where a batch begins. The lower bound keeps the planner,
// which has no statistics, on the index.
func queueSweep(tx model.Tx, minute time.Time) {
	tx.Queue(`
		WITH moved AS (
			INSERT INTO model.last_sweep AS s (minute) VALUES ($1)
			ON CONFLICT (only_row) DO UPDATE SET minute = excluded.minute WHERE s.minute <> excluded.minute
			RETURNING true
		)
		DELETE FROM model.sessions WHERE over_at > '-infinity' AND over_at < $2 AND EXISTS (SELECT FROM moved)`,
		minute, minute.Add(-retention))
}
