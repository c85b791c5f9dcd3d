package database

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// shortcutPause keeps wrong guesses rare, as each leaves dead rows behind and an error in PostgreSQL's log.
const shortcutPause = time.Minute

// Shortcut lets a bulk write guess that its rows are new, and leave it to a unique index to say otherwise.
// Its zero value is ready for use.
type Shortcut struct {
	paused atomic.Bool
}

// Try calls write, which runs a whole transaction. After a wrong guess it calls it again, and allows none for a while.
func (s *Shortcut) Try(write func(guess bool) error) error {
	if s.paused.Load() {
		return write(false)
	}
	err := write(true)
	if e, ok := errors.AsType[*pgconn.PgError](err); !ok || e.Code != "23505" { // unique_violation
		return err
	}
	if !s.paused.Swap(true) {
		time.AfterFunc(shortcutPause, func() { s.paused.Store(false) })
	}
	return write(false)
}
