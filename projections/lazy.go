package projections

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/streams"
)

// A batch need not wait for the disk, since the log has, and a crash of PostgreSQL loses only work
// that can be redone. But until it is redone, reads would miss acknowledged writes. A crash ends every
// connection, so it is enough to vet new ones, provided that this instance knows of every such write.

// canRedo reports whether a batch may be lost in a crash. An erasure must stay done, and other
// aggregates' rows are also read on connections that nobody vets.
func canRedo(events []codec.Envelope) bool {
	return !slices.ContainsFunc(events, func(e codec.Envelope) bool {
		_, erased := e.Event.(user.Erased)
		return erased || e.Stream.Kind != streams.KindUser
	})
}

// Vet refuses a new connection while the read models lack a batch that was acknowledged, and has that redone.
func (p *Projector) Vet(ctx context.Context, conn *pgx.Conn) error {
	var promised, believed eventstore.Position
	var interrupt context.CancelFunc
	p.progress.update(func() { promised, believed, interrupt = p.progress.promised, p.progress.position, p.progress.interrupt })
	if promised == (eventstore.Position{}) {
		return nil
	}
	var text string
	err := conn.QueryRow(ctx, `SELECT position FROM checkpoints WHERE projection = $1`, users.name).Scan(&text)
	if errors.Is(err, pgx.ErrNoRows) {
		return errReplaying
	}
	if err != nil {
		return err
	}
	stored, err := eventstore.ParsePosition(text)
	if err != nil || !promised.After(stored) {
		return err
	}
	if believed.After(stored) {
		interrupt()
	}
	return errReplaying
}
