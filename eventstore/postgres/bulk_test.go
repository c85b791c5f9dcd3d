package postgres

import (
	"errors"
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// newcomers returns enough appends for the writer to guess that they are new.
func newcomers(prefix string) []eventstore.Append {
	appends := make([]eventstore.Append, pg.CopyRows)
	for i := range appends {
		name := fmt.Sprint(prefix, i)
		appends[i] = newAppend(name, 0, name)
	}
	return appends
}

func TestOneAppendAmongManyIsJudgedAsIfAlone(t *testing.T) {
	pool := pgtest.NewPool(t)
	stored := newAppend("old", 0, "held")
	mustAppend(t, open(t, pool), stored)
	large := newAppend("large", 0)
	large.Events[0].Data = make([]byte, eventstore.MaxAppendBytes)

	// Each case's newcomers are named after it.
	for name, test := range map[string]struct {
		odd    eventstore.Append
		want   error
		writes int
		// misled says that a guess is made, and is wrong.
		misled bool
	}{
		"new":          {odd: newAppend("new", 0, "free"), writes: 1},
		"continues":    {odd: newAppend("old", 1), writes: 1},
		"retry":        {odd: stored, misled: true},
		"exists":       {odd: newAppend("old", 0), want: eventstore.ErrWrongVersion, misled: true},
		"held":         {odd: newAppend("other", 0, "held"), want: eventstore.ErrClaimed, misled: true},
		"same stream":  {odd: newAppend("same stream0", 0), want: eventstore.ErrWrongVersion},
		"same claim":   {odd: newAppend("other", 0, "same claim0"), want: eventstore.ErrClaimed},
		"both":         {odd: newAppend("old", 0, "both0"), want: eventstore.ErrWrongVersion},
		"is too large": {odd: large, want: eventstore.ErrTooLarge},
	} {
		t.Run(name, func(t *testing.T) {
			s, others := open(t, pool), newcomers(name)
			before := count(t, pool, `SELECT count(*) FROM events`)
			appends := append(append(others[:1:1], test.odd), others[1:]...)
			for i, outcome := range s.AppendAll(t.Context(), appends) {
				if i == 1 && test.want != nil {
					expect.Error(t, outcome.Err, test.want)
					continue
				}
				expect.NoError(t, outcome.Err)
				records, err := s.ReadAll(t.Context(), position(number(outcome.Position)-1), 1)
				expect.NoError(t, err)
				expect.Equal(t, records[0].ID, appends[i].Events[0].ID)
			}
			expect.Equal(t, s.shortcut.Paused(), test.misled)
			want := before + len(others) + test.writes
			expect.Equal(t, count(t, pool, `SELECT count(*) FROM events`), want)
			expect.Equal(t, count(t, pool, `SELECT max(position) FROM events`), want)
			expect.Equal(t, count(t, pool, `SELECT count(*) FROM claims WHERE value = 'held' AND stream = 'old'`), 1)
		})
	}
}

func TestManyAppendsShareACommitAndCanBeSentAgain(t *testing.T) {
	pool := pgtest.NewPool(t)
	s, appends := open(t, pool), newcomers("")
	next := follow(t, s)
	first := s.AppendAll(t.Context(), appends)
	expect.Equal(t, s.AppendAll(t.Context(), appends), first)
	expect.Equal(t, count(t, pool, `SELECT count(DISTINCT xmin::text) FROM events`), 1)
	expect.Equal(t, count(t, pool, `SELECT count(*) FROM claims`), len(appends))
	mustAppend(t, s, newAppend("last", 0))
	expect.Equal(t, next(len(appends) + 1)[len(appends)], "last")

	s.Close()
	for _, outcome := range s.AppendAll(t.Context(), appends) {
		if !errors.Is(outcome.Err, eventstore.ErrUnavailable) {
			t.Fatalf("a closed store gave %v", outcome)
		}
	}
}
