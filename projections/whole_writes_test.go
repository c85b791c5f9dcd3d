package projections

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// dripping hands over one record at a time, each followed by a run with none, as EventStoreDB may.
type dripping struct{ eventstore.Store }

func (d dripping) Follow(ctx context.Context, after eventstore.Position, handle func(eventstore.Batch) error) error {
	return d.Store.Follow(ctx, after, func(run eventstore.Batch) error {
		for _, r := range run.Records {
			for _, records := range [][]eventstore.Record{{r}, nil} {
				if err := handle(eventstore.Batch{Records: records, Through: r.Position}); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func TestNoBatchEndsInsideAWrite(t *testing.T) {
	for name, wrap := range map[string]func(eventstore.Store) eventstore.Store{
		"the store splits it":      func(log eventstore.Store) eventstore.Store { return dripping{log} },
		"it crosses a run's limit": func(log eventstore.Store) eventstore.Store { return log },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.projectAll()
			grace := streams.User("acme", "grace")
			f.append("grace", user.Created{Email: "grace@example.com"})
			f.appendTo(grace, grace, user.AttributesChanged{Set: freeform.Object{"essay": strings.Repeat("a", runBytes)}},
				user.EmailChanged{To: "g@example.com"}, user.EmailVerified{})
			f.append("grace", user.EmailChanged{To: "h@example.com"})

			f.Log = wrap(f.Log)
			p, err := Open(t.Context(), f.Config)
			expect.NoError(t, err)
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			// A batch is made of whole runs, and could hide where one ends.
			runs, ended := make(chan *opened), make(chan error)
			go func() { ended <- p.decodeLog(ctx, runs) }()
			var ends []int64
			for !slices.Contains(ends, 5) {
				run := <-runs
				ends = append(ends, run.Records[len(run.Records)-1].Version)
			}
			stop()
			expect.Error(t, <-ended, context.Canceled)
			equal(t, []int64{4, 5}, slices.DeleteFunc(ends, func(version int64) bool { return version == 1 }))
		})
	}
}

func TestAFailedBatchIsHalvedBetweenWrites(t *testing.T) {
	// A plus is an event that has more of its write after it.
	for batch, want := range map[string]int{"": 0, ".": 0, "....": 2, ".++.": 1, "++..": 3, "+++..": 4, "+++.": 2} {
		var records []eventstore.Record
		for _, mark := range batch {
			records = append(records, eventstore.Record{Event: eventstore.Event{Metadata: fmt.Appendf(nil, `{"more":%t}`, mark == '+')}})
		}
		if got := middle(records); got != want {
			t.Errorf("%q is halved at %d, want %d", batch, got, want)
		}
	}
}

func TestALogThatEndsInsideAWriteIsCaughtUpWith(t *testing.T) {
	f := newFixture(t)
	grace := streams.User("acme", "grace")
	f.appendTo(grace, grace, user.Created{Email: "grace@example.com"}, user.EmailVerified{})
	f.sql(`DELETE FROM events WHERE stream = 'user/acme/grace' AND version = 2`)
	log := postgres.New(f.Pool) // The fixture's remembers the event.
	defer log.Close()
	f.Log = log
	f.projectAll()
	equal(t, []string{"ada", "grace"}, f.sql(userIDs))
}
