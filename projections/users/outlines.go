package users

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/model"
)

// outline is what an erasure leaves of a user.
type outline struct {
	// number is zero until the user's creation is applied, which may be after their erasure.
	number         int64
	exists, erased bool
	// bornAt is when the user was created or last restored, and clock the latest time in their own stream.
	bornAt, clock time.Time
}

// applyOutline reads only the stored type and time of an event, so the outline is the same whenever the user's
// erasure is applied.
func (b *batch) applyOutline(p *person, e *codec.Envelope) {
	p.outlineChanged = true
	if e.Record.Type == (user.Erased{}).EventName() {
		return
	}
	p.clock = later(p.clock, e.Time)
	switch e.Record.Type {
	case user.Created{}.EventName():
		b.people.count++
		p.number = b.people.count
		fallthrough
	case user.Restored{}.EventName():
		p.exists, p.bornAt = true, p.clock
	case user.Deleted{}.EventName():
		if p.exists && p.bornAt.Before(p.clock) {
			b.tx.Queue(`INSERT INTO model.past_lives (number, since, until) VALUES ($1, $2, $3)`,
				p.number, p.bornAt, p.clock)
		}
		p.exists = false
	}
}

func (all *people) queueOutlines(tx model.Tx) {
	if all.count != all.storedCount {
		tx.Queue(`INSERT INTO model.counters VALUES ('users', $1) ON CONFLICT (name) DO UPDATE SET value = $1`, all.count)
	}
	var added, changed []*person
	for _, p := range all.inOrder {
		switch {
		case !p.stored.hasOutline:
			added = append(added, p)
		case p.outlineChanged:
			changed = append(changed, p)
		}
	}
	tx.Insert("model.outlines", outlineColumns(added)...)
	const update = `
		ON CONFLICT (tenant, id) DO UPDATE SET
			number = excluded.number, born_at = excluded.born_at, clock = excluded.clock,
			is_present = excluded.is_present, erased = excluded.erased`
	tx.Upsert("model.outlines", update, outlineColumns(changed)...)
}

func outlineColumns(rows []*person) []pg.Column {
	return []pg.Column{
		pg.Text("tenant", column(rows, tenantOf)),
		pg.Text("id", column(rows, idOf)),
		pg.Int("number", column(rows, numberOf)),
		pg.Time("born_at", column(rows, func(p *person) time.Time { return p.bornAt })),
		pg.Time("clock", column(rows, func(p *person) time.Time { return p.clock })),
		pg.Bool("is_present", column(rows, func(p *person) bool { return p.exists })),
		pg.Bool("erased", column(rows, func(p *person) bool { return p.erased })),
	}
}
