package rebuild

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/erasures"
	"github.com/rollbook/rollbook/projections/internal/apply"
)

// applyErasures clears the shadows of the users whom the live models have erased since it last looked,
// so that their data does not stay until the job gets to those events.
func (j *job) applyErasures(ctx context.Context) error {
	live, err := j.liveErasures(ctx)
	if err != nil {
		return err
	}
	for page, err := range apply.Pages(ctx, j.Log, later(j.erasedThrough, j.position), live) {
		if err != nil {
			return err
		}
		if found := erasuresIn(page); len(found) > 0 {
			erase := func(tx *pg.Tx) error { return j.erase(ctx, tx, found) }
			if err := j.update(ctx, j.writer, j.shadows, j.position, page.Through, erase); err != nil {
				return err
			}
		}
		j.erasedThrough = page.Through
	}
	return nil
}

// liveErasures returns the position up to which the live engine has carried out erasures.
func (j *job) liveErasures(ctx context.Context) (eventstore.Position, error) {
	var position string
	err := j.writer.QueryRow(ctx, `
		SELECT coalesce(max(position), '0') FROM checkpoints WHERE projection = $1 AND to_regnamespace($2) IS NOT NULL`,
		erasures.Projection.Name, erasures.Projection.Schema()).Scan(&position)
	if err != nil {
		return eventstore.Position{}, err
	}
	return eventstore.ParsePosition(position)
}

// erase applies the records of some erasures to the shadows that are personal.
func (j *job) erase(ctx context.Context, tx *pg.Tx, records []eventstore.Record) error {
	found, err := apply.DecodeIn(ctx, tx, j.Keys, records)
	if err != nil {
		return err
	}
	for _, erased := range found {
		j.erased[erased.Stream.String()] = true
	}
	personal := j.shadowsWhere(func(s *shadow) bool { return s.Personal })
	return write(ctx, apply.Batch{Tx: tx, FlushEach: true}, personal, apply.Erasures(found))
}

func erasuresIn(page eventstore.Batch) []eventstore.Record {
	return slices.DeleteFunc(page.Records, func(r eventstore.Record) bool { return !apply.IsErasure(r) })
}

// redact blanks the events that were decoded before their key was destroyed, and would bring an erased user back.
func (j *job) redact(events []codec.Envelope) {
	for i, e := range events {
		if name := e.Event.EventName(); j.erased[e.Key] && codec.IsSealed(name) {
			events[i].Event = domain.Redacted{Name: name}
		}
	}
}
