package projections

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

func (f fixture) signIn(userID, sessionID string) {
	f.appendTo(streams.Session("acme", sessionID), streams.User("acme", userID), session.Started{
		UserID: userID, Device: session.Device{Address: "192.0.2.1"}, ExpiresAt: time.Unix(2e9, 0),
	})
}

// The fixture's key ring never hears of the erasure, like an instance that is late to.
func TestASessionThatLandsAfterItsUsersErasureLeavesNoRow(t *testing.T) {
	for name, between := range map[string]func(fixture){"in one batch": func(fixture) {}, "in a later batch": fixture.projectAll} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			for _, id := range []string{"gone", "stays"} {
				f.append(id, user.Created{})
				f.signIn(id, id+"-early")
			}
			f.append("gone", user.Deleted{})
			f.append("gone", user.Erased{})
			between(f)
			f.signIn("gone", "gone-late")
			f.signIn("stays", "stays-late")
			f.projectAll()
			equal(t, []string{"stays-early", "stays-late"}, f.sql(`SELECT id FROM rollbook_sessions.sessions ORDER BY id`))
		})
	}
}

func TestSignInsOfOneBatchKeepTheirPlaceAmongOtherEvents(t *testing.T) {
	f := newFixture(t)
	f.append("grace", user.Created{})
	f.signIn("grace", "first")
	f.signIn("grace", "second")
	f.append("grace", user.SignInsVoided{})
	f.signIn("grace", "third")
	f.projectAll()
	equal(t, []string{"first", "second"}, f.sql(`SELECT id FROM rollbook_sessions.sessions WHERE ended_at IS NOT NULL ORDER BY id`))
	equal(t, []string{"third"}, f.sql(`SELECT id FROM rollbook_sessions.sessions WHERE ended_at IS NULL AND secret_hash IS NULL`))
}

// A check compares rows as text, so other escapes would make those of earlier releases differ.
func TestADeviceIsStoredInTheTextOfEarlierReleases(t *testing.T) {
	f := newFixture(t)
	f.append("grace", user.Created{})
	f.appendTo(streams.Session("acme", "s"), streams.User("acme", "grace"), session.Started{UserID: "grace", Device: session.Device{UserAgent: `<é&">`}})
	f.projectAll()
	equal(t, []string{`{"userAgent":"\u003cé\u0026\"\u003e"}`}, f.sql(`SELECT device::text FROM rollbook_sessions.sessions`))
}
