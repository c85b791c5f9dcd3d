package sessions_test

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
)

func signIn(f projectiontest.Fixture, userID, sessionID string) {
	f.AppendTo(streams.Session("acme", sessionID), streams.User("acme", userID), session.Started{
		UserID: userID, Device: session.Device{Address: "192.0.2.1"}, ExpiresAt: time.Unix(2e9, 0),
	})
}

// The fixture's key ring never hears of the erasure, like an instance that is late to.
func TestASessionThatLandsAfterItsUsersErasureLeavesNoRow(t *testing.T) {
	for name, between := range map[string]func(projectiontest.Fixture){"in one batch": func(projectiontest.Fixture) {}, "in a later batch": projectiontest.Fixture.ProjectAll} {
		t.Run(name, func(t *testing.T) {
			f := projectiontest.New(t)
			for _, id := range []string{"gone", "stays"} {
				f.Append(id, user.Created{})
				signIn(f, id, id+"-early")
			}
			f.Append("gone", user.Deleted{})
			f.Append("gone", user.Erased{})
			between(f)
			signIn(f, "gone", "gone-late")
			signIn(f, "stays", "stays-late")
			f.ProjectAll()
			projectiontest.Equal(t, []string{"stays-early", "stays-late"}, f.SQL(`SELECT id FROM rollbook_sessions.sessions ORDER BY id`))
		})
	}
}

func TestSignInsOfOneBatchKeepTheirPlaceAmongOtherEvents(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("grace", user.Created{})
	signIn(f, "grace", "first")
	signIn(f, "grace", "second")
	f.Append("grace", user.SignInsVoided{})
	signIn(f, "grace", "third")
	f.ProjectAll()
	projectiontest.Equal(t, []string{"first", "second"}, f.SQL(`SELECT id FROM rollbook_sessions.sessions WHERE ended_at IS NOT NULL ORDER BY id`))
	projectiontest.Equal(t, []string{"third"}, f.SQL(`SELECT id FROM rollbook_sessions.sessions WHERE ended_at IS NULL AND secret_hash IS NULL`))
}

// A check compares rows as text, so other escapes would make those of earlier releases differ.
func TestADeviceIsStoredInTheTextOfEarlierReleases(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("grace", user.Created{})
	f.AppendTo(streams.Session("acme", "s"), streams.User("acme", "grace"), session.Started{UserID: "grace", Device: session.Device{UserAgent: `<é&">`}})
	f.ProjectAll()
	projectiontest.Equal(t, []string{`{"userAgent":"\u003cé\u0026\"\u003e"}`}, f.SQL(`SELECT device::text FROM rollbook_sessions.sessions`))
}
