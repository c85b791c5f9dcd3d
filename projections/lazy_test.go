package projections

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain/user"
)

func TestRefusedReadsDoNotHoldUpTheBatchThatTheyWaitFor(t *testing.T) {
	f := newFixture(t)
	f.projectAll()
	durable := f.sql(`SELECT DISTINCT position FROM checkpoints`)[0]

	var running atomic.Pointer[Projector]
	read := func() error {
		return f.Pool.AcquireFunc(t.Context(), func(conn *pgxpool.Conn) error { return running.Load().Vet(t.Context(), conn.Conn()) })
	}
	f.Alone = true
	f.CheckLog = func(context.Context) error { // a read arrives each time that the projector starts again
		if running.Load() != nil {
			_ = read()
		}
		return nil
	}
	p, _ := f.run()
	running.Store(p)
	f.append("lost", user.Created{})
	f.await(p)

	// The users lose the batch, as in a crash.
	f.sql(`WITH terms AS (DELETE FROM rollbook_users.terms WHERE id = 'lost'), texts AS (DELETE FROM rollbook_users.texts WHERE id = 'lost')
		DELETE FROM rollbook_users.users WHERE id = 'lost'`)
	f.sql(`UPDATE checkpoints SET position = '` + durable + `' WHERE projection = 'users'`)
	if err := read(); !errors.Is(err, errReplaying) {
		t.Fatalf("a read that would miss a user got %v", err)
	}
	f.eventually(func() bool { return read() == nil })
	equal(t, []string{"ada", "lost"}, f.sql(userIDs))
}
