package command

import (
	"time"
)

// Clock dates events and sessions. Nil is the system's clock; only the demo has another, to make up a past.
type Clock func() time.Time

// Now has the precision that the APIs show.
func (c Clock) Now() time.Time {
	if c == nil {
		c = time.Now
	}
	return c().UTC().Truncate(time.Millisecond)
}
