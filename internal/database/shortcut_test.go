package database_test

import (
	"errors"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/expect"
)

func TestAWrongGuessIsRedoneAndPausesTheShortcut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s database.Shortcut
		try := func(ifGuessed, want error) (guesses []bool) {
			expect.Error(t, s.Try(func(guess bool) error {
				if guesses = append(guesses, guess); guess {
					return ifGuessed
				}
				return nil
			}), want)
			return guesses
		}
		down, duplicate := errors.New("down"), fmt.Errorf("copy: %w", &pgconn.PgError{Code: "23505"})
		expect.Equal(t, try(nil, nil), []bool{true})
		expect.Equal(t, try(down, down), []bool{true})
		expect.Equal(t, try(duplicate, nil), []bool{true, false})
		time.Sleep(59 * time.Second)
		expect.Equal(t, try(duplicate, nil), []bool{false})
		time.Sleep(2 * time.Second)
		expect.Equal(t, try(nil, nil), []bool{true})
	})
}
