package rig

import (
	"testing"

	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/masterkey"
	"github.com/rollbook/rollbook/internal/outbox"
)

// Post takes letters into the installation's outbox, as one more instance would.
func (s *Installation) Post(t testing.TB, route mail.Route) *mail.Post {
	t.Helper()
	master, err := masterkey.Parse(s.Instances[0].File("master.key"))
	must(t, err)
	pool, err := database.Connect(t.Context(), s.databaseURL, 1)
	must(t, err)
	t.Cleanup(pool.Close)
	return mail.New(outbox.New(pool, master), route)
}
