package users

import (
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
)

// counter numbers users in the log's order. A sequence would not give the same numbers in a rebuild.
type counter struct {
	next int64
}

// queueCounterRead returns the counter, which holds its stored value after the next round trip.
func queueCounterRead(tx model.Tx) *counter {
	c := &counter{}
	tx.QueueRows(`SELECT value FROM model.counters WHERE name = 'users'`, nil, []any{&c.next}, func() error { return nil })
	return c
}

// assign returns the numbers of the users whom the events create or restore.
// An erased user takes one too, as they once did.
func (c *counter) assign(tx model.Tx, events []codec.Envelope) map[streams.Name]int64 {
	numbers := map[streams.Name]int64{}
	for _, e := range events {
		if e.Event.EventName() == (user.Created{}).EventName() || isRestoration(e) {
			numbers[e.Stream] = c.next
			c.next++
		}
	}
	if len(numbers) > 0 {
		tx.Queue(`INSERT INTO model.counters VALUES ('users', $1) ON CONFLICT (name) DO UPDATE SET value = $1`, c.next)
	}
	return numbers
}
