package sessions_test

import (
	"slices"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/projections/sessions"
)

func TestTheSameSessionsLeaveHoweverTheLogIsBatched(t *testing.T) {
	day := func(n int) time.Time { return time.Date(2026, 1, 1+n, 0, 0, 0, 0, time.UTC) }
	on := func(n int, id string, event domain.Event) codec.Envelope {
		e := codec.Envelope{Stream: streams.Session("acme", id), Event: event}
		e.Tenant, e.Key, e.Time = "acme", "user/acme/ada", day(n)
		return e
	}
	start := func(id, userID string, kind session.Kind, expires int) codec.Envelope {
		return on(0, id, session.Started{UserID: userID, Kind: kind, ExpiresAt: day(expires)})
	}
	log := []codec.Envelope{
		start("expired", "ada", session.KindBearer, 5),
		start("expired lately", "ada", session.KindBearer, 15),
		start("ended", "ada", session.KindBearer, 100),
		start("extended", "ada", session.KindBearer, 5),
		start("with a device", "ada", session.KindMobile, 5),
		start("resumable", "ada", session.KindOutside, 5),
		start("voided", "bob", session.KindOutside, 5),
		on(1, "ended", session.Ended{}),
		on(1, "registration", device.Registered{SessionID: "with a device"}),
		on(4, "extended", session.Extended{To: day(100)}),
		on(6, "bob", user.SignInsVoided{}),
		on(40, "of an erased user", domain.Redacted{Name: session.Started{}.EventName()}),
		start("from a slow clock", "ada", session.KindBearer, 5),
	}
	f := projectiontest.New(t)
	f.ProjectAll()
	for size := 1; size <= len(log); size++ {
		f.SQL(`TRUNCATE rollbook_sessions.sessions, rollbook_sessions.last_logins, rollbook_sessions.last_sweep`)
		for batch := range slices.Chunk(log, size) {
			expect.NoError(t, pg.Transact(t.Context(), f.Pool, time.Minute, func(tx *pg.Tx) error {
				modelTx := model.Tx{Tx: tx, Schema: sessions.Projection.Schema()}
				return sessions.Projection.Prepare(modelTx, batch)(modelTx, batch)
			}))
		}
		projectiontest.Equal(t, []string{"expired lately", "extended", "from a slow clock", "resumable", "with a device"},
			f.SQL(`SELECT id FROM rollbook_sessions.sessions ORDER BY id`))
		projectiontest.Equal(t, []string{"ada", "bob"}, f.SQL(`SELECT user_id FROM rollbook_sessions.last_logins ORDER BY 1`))
	}
}
