package projections

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/projections/erasures"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// applyErasures clears the shadows of the users whom the live models have erased since it last looked,
// so that their data does not stay until the pass gets to those events.
func (r *pass) applyErasures(ctx context.Context) error {
	var text string
	err := r.writer.QueryRow(ctx, `SELECT coalesce(max(position), '0') FROM checkpoints WHERE projection = $1 AND to_regnamespace($2) IS NOT NULL`,
		erasures.Projection.Name, erasures.Projection.Schema()).Scan(&text)
	if err != nil {
		return err
	}
	live, err := eventstore.ParsePosition(text)
	if err != nil {
		return err
	}
	for page, err := range r.pages(ctx, later(r.erasedThrough, r.position), live) {
		if err != nil {
			return err
		}
		found := slices.DeleteFunc(page.Records, func(record eventstore.Record) bool { return !isErasure(record) })
		if len(found) > 0 {
			erase := func(tx *pg.Tx) error { return r.erase(ctx, tx, found) }
			if err := r.commit(ctx, lane{r.writer, r.shadows}, r.position, page.Through, erase); err != nil {
				return err
			}
		}
		r.erasedThrough = page.Through
	}
	return nil
}

func (r *pass) erase(ctx context.Context, tx *pg.Tx, records []eventstore.Record) error {
	found, err := codec.Decode(ctx, keysIn{r.keys, tx}, records)
	if err != nil {
		return err
	}
	var events []codec.Envelope
	for _, erased := range found {
		deleted := erased
		deleted.Event = user.Deleted{}
		events = append(events, deleted, erased)
	}
	personal := slices.DeleteFunc(slices.Clone(r.shadows), func(s *shadow) bool { return !s.model.Personal })
	err = write(ctx, batch{tx: tx, careful: true}, personal, events)
	for _, e := range found {
		r.erased[e.Stream.String()] = true
	}
	return err
}

// redact closes the events that were opened before their key was destroyed, and would bring an erased user back.
func (r *pass) redact(events []codec.Envelope) {
	for i, e := range events {
		if name := e.Event.EventName(); r.erased[e.Key] && codec.IsSealed(name) {
			events[i].Event = domain.Redacted{Name: name}
		}
	}
}
