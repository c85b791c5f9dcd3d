package rig

import (
	"testing"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/outbox"
)

// Mailer queues mail in the installation's outbox, as another instance would.
func (s *Installation) Mailer(t testing.TB, route mail.Route) *mail.Mailer {
	t.Helper()
	master, err := masterkey.Parse(s.Instances[0].File("master.key"))
	must(t, err)
	pool, err := pg.Connect(t.Context(), s.databaseURL, 1)
	must(t, err)
	t.Cleanup(pool.Close)
	master, err = master.Bind(t.Context(), pool)
	must(t, err)
	return mail.New(outbox.New(pool, master), route)
}
