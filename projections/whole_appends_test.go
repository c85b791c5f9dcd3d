package projections_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/projections/internal/apply"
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
			f := projectiontest.New(t)
			f.ProjectAll()
			grace := streams.User("acme", "grace")
			f.Append("grace", user.Created{Email: "grace@example.com"})
			f.AppendTo(grace, grace, user.AttributesChanged{Set: freeform.Object{"essay": strings.Repeat("a", projections.ChunkBytes)}},
				user.EmailChanged{To: "g@example.com"}, user.EmailVerified{})
			f.Append("grace", user.EmailChanged{To: "h@example.com"})

			f.Log = wrap(f.Log)
			p, err := projections.Open(t.Context(), f.Config)
			expect.NoError(t, err)
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			// A batch is made of whole runs, and could hide where one ends.
			runs, ended := make(chan *apply.Chunk), make(chan error)
			go func() { ended <- projections.DecodeLog(p, ctx, runs) }()
			var ends []int64
			for !slices.Contains(ends, 5) {
				run := <-runs
				ends = append(ends, run.Records[len(run.Records)-1].Version)
			}
			stop()
			expect.Error(t, <-ended, context.Canceled)
			projectiontest.Equal(t, []int64{4, 5}, slices.DeleteFunc(ends, func(version int64) bool { return version == 1 }))
		})
	}
}

func TestALogThatEndsInsideAWriteIsCaughtUpWith(t *testing.T) {
	f := projectiontest.New(t)
	grace := streams.User("acme", "grace")
	f.AppendTo(grace, grace, user.Created{Email: "grace@example.com"}, user.EmailVerified{})
	f.SQL(`DELETE FROM events WHERE stream = 'user/acme/grace' AND version = 2`)
	log := postgres.New(f.Pool) // The fixture's remembers the event.
	defer log.Close()
	f.Log = log
	f.ProjectAll()
	projectiontest.Equal(t, []string{"ada", "grace"}, f.UserIDs())
}
