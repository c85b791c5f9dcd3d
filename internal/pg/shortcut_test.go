package pg_test

import (
	"errors"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// guesses returns whether each call of write was a guess. ifGuessed is what a guess does.
func guesses(t *testing.T, s *pg.Shortcut, pool *pgxpool.Pool, ifGuessed func() error) (calls []bool, err error) {
	err = s.Try(t.Context(), pool, func(guess bool) error {
		if calls = append(calls, guess); guess {
			return ifGuessed()
		}
		return nil
	})
	return calls, err
}

func TestAWrongGuessIsRedoneAndPausesTheShortcut(t *testing.T) {
	pool, down := pgtest.NewPool(t), errors.New("down")
	claim := func() error {
		_, err := pool.Exec(t.Context(), `INSERT INTO claims VALUES ('value', 'stream')`)
		return err
	}
	var s pg.Shortcut
	for _, step := range []struct {
		write   func() error
		want    []bool
		wantErr error
	}{
		{claim, []bool{true}, nil},
		{func() error { return down }, []bool{true}, down},
		{claim, []bool{true, false}, nil},
		{claim, []bool{false}, nil},
	} {
		calls, err := guesses(t, &s, pool, step.write)
		expect.Error(t, err, step.wantErr)
		expect.Equal(t, calls, step.want)
	}
}

func TestAServerThatLogsErrorsGetsNoGuess(t *testing.T) {
	pool := pg.Dedicated(pgtest.NewPool(t))
	defer pool.Close()
	for level, want := range map[string]bool{"debug1": false, "warning": false, "error": false, "log": true, "fatal": true} {
		_, err := pool.Exec(t.Context(), `SET log_min_messages = `+level)
		expect.NoError(t, err)
		calls, err := guesses(t, &pg.Shortcut{}, pool, func() error { return nil })
		expect.NoError(t, err)
		expect.Equal(t, calls, []bool{want})
	}
}
