package projections_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/projections/model"
)

// selective leaves out the users, the feed and the activity, which take every event.
func selective() []model.Projection {
	return slices.DeleteFunc(projections.All(), func(p model.Projection) bool {
		return len(p.Handles) == len(codec.Events())
	})
}

func TestEveryEventReachesAReadModel(t *testing.T) {
	onlyCommandsNeed := []string{
		account.GrantNoted{}.EventName(),
		account.GranteeEvicted{}.EventName(),
	}
	for _, name := range codec.Names() {
		if strings.HasPrefix(name, "user.") { // The tests of the users model follow each of these.
			continue
		}
		handled := slices.ContainsFunc(selective(), func(p model.Projection) bool { return p.Wants(name) })
		if want := !slices.Contains(onlyCommandsNeed, name); handled != want {
			t.Errorf("a projection handles %s: got %t, want %t", name, handled, want)
		}
	}
}

func TestNoPersonalModelTrailsAnErasure(t *testing.T) {
	for _, p := range projections.All() {
		if p.Personal && p.Trailing {
			t.Errorf("%s would keep a user's data after their erasure", p.Name)
		}
	}
}

// A model that has code for an event, but leaves it out of Handles, would never be given it.
func TestHandlesListsExactlyTheEventsThatAProjectionWritesFor(t *testing.T) {
	f := projectiontest.New(t)
	f.ProjectAll()
	writes := func(p model.Projection, event domain.Event) bool {
		const readOnlyTransaction = "25006"
		events := []codec.Envelope{{Stream: streams.User("acme", "ada"), Event: event}}
		err := pg.Transact(t.Context(), f.Pool, time.Minute, func(tx *pg.Tx) error {
			tx.Queue(`SET TRANSACTION READ ONLY`)
			modelTx := model.Tx{Tx: tx, Schema: p.Schema()}
			write := p.Prepare(modelTx, events)
			expect.NoError(t, tx.Flush(t.Context()))
			return write(modelTx, events)
		})
		refusal, refused := errors.AsType[*pgconn.PgError](err)
		return refused && refusal.Code == readOnlyTransaction
	}
	for _, p := range selective() {
		for _, event := range codec.Events() {
			if passesToAggregate(p, event) {
				continue
			}
			if wrote, listed := writes(p, event), p.Wants(event.EventName()); wrote != listed {
				t.Errorf("%s writes for %s: %t, but lists it: %t", p.Name, event.EventName(), wrote, listed)
			}
		}
	}
}

// passesToAggregate reports whether a model has no code of its own for an event, and would store
// whatever the aggregate makes of it. TestEveryEventReachesAReadModel covers those events.
func passesToAggregate(p model.Projection, event domain.Event) bool {
	_, ofAccount := event.(account.Event)
	return p.Name == "accounts" && ofAccount
}
