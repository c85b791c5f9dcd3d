package projections_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
)

// The feed and the activity take every event, so they do not count.
func TestEveryEventReachesAReadModel(t *testing.T) {
	onlyCommandsNeed := []string{user.PasswordRehashed{}.EventName(), account.GrantNoted{}.EventName(), "device_ca.created"}
	selective := slices.DeleteFunc(projections.All(), func(p model.Projection) bool { return len(p.Handles) == len(codec.Events()) })
	for _, name := range codec.Names() {
		handled := slices.ContainsFunc(selective, func(p model.Projection) bool { return p.Wants(name) })
		if want := !slices.Contains(onlyCommandsNeed, name); handled != want {
			t.Errorf("a projection handles %s: got %t, want %t", name, handled, want)
		}
	}
}

// A model that has code for an event, but leaves it out of Handles, would never be given it.
func TestAProjectionNamesEveryEventThatItWritesFor(t *testing.T) {
	const readOnlyTransaction = "25006"
	f := projectiontest.New(t)
	f.ProjectAll()
	writes := func(p model.Projection, events ...codec.Envelope) bool {
		err := pg.Transact(t.Context(), f.Pool, time.Minute, func(tx *pg.Tx) error {
			tx.Queue(`SET TRANSACTION READ ONLY`)
			modelTx := model.NewTx(t.Context(), tx, p.Schema())
			write := p.Prepare(modelTx, events)
			expect.NoError(t, modelTx.Flush())
			return write(modelTx, events)
		})
		refusal, refused := errors.AsType[*pgconn.PgError](err)
		return refused && refusal.Code == readOnlyTransaction
	}
	// The users model gives every event to the aggregate, and its own tests compare the two after each.
	for _, p := range slices.DeleteFunc(projections.All(), func(p model.Projection) bool { return p.Name == "users" }) {
		writesFor := 0
		for _, event := range codec.Events() {
			if !writes(p, codec.Envelope{Stream: streams.User("acme", "ada"), Event: event}) {
				continue
			}
			writesFor++
			if !p.Wants(event.EventName()) {
				t.Errorf("%s writes for %s, but does not list it in Handles", p.Name, event.EventName())
			}
		}
		if writesFor == 0 {
			t.Errorf("%s writes for no event", p.Name)
		}
	}
}
