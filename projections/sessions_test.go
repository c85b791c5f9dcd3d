package projections

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/streams"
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
