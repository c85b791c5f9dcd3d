package pg

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// shortcutPause keeps wrong guesses rare, as each leaves dead rows behind.
const shortcutPause = time.Minute

// Shortcut lets a bulk write guess that its rows are new, and leave it to a unique index to say otherwise.
// Its zero value is ready for use.
type Shortcut struct {
	// resumes is nil until the first pause.
	resumes atomic.Pointer[time.Time]
}

// Try calls write, which runs a whole transaction on the pool. After a wrong guess it calls it again, and allows none for a while.
// A server that logs errors gets no guess, since the error quotes the value, which an erasure would not reach there.
func (s *Shortcut) Try(ctx context.Context, pool *pgxpool.Pool, write func(guess bool) error) error {
	if s.Paused() {
		return write(false)
	}
	var quiet bool
	if err := pool.QueryRow(ctx, `SELECT current_setting('log_min_messages') IN ('log', 'fatal', 'panic')`).Scan(&quiet); err != nil {
		return err
	}
	if quiet {
		if err := write(true); !isUniqueViolation(err) {
			return err
		}
	}
	s.resumes.Store(new(time.Now().Add(shortcutPause)))
	return write(false)
}

// Paused reports whether the next Try makes no guess.
func (s *Shortcut) Paused() bool {
	resumes := s.resumes.Load()
	return resumes != nil && time.Now().Before(*resumes)
}

func isUniqueViolation(err error) bool {
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == "23505"
}
