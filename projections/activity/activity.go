// Package activity counts each tenant's events by their day in UTC.
// It reads only event types, so an erasure does not change it.
package activity

import (
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/activitymodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:     "activity",
	Version:  1,
	Tables:   activitymodel.Tables,
	Trailing: true,
	Handles:  codec.Events(),
	Prepare:  model.WithoutReads(write),
}

// write sends a statement for each tenant and day, which is one for most batches.
func write(tx model.Tx, events []codec.Envelope) error {
	type key struct {
		tenant string
		day    time.Time
	}
	type counts struct{ events, created, deleted, signIns int64 }
	days := map[key]counts{}
	for i := range events {
		e := &events[i]
		k := key{e.Tenant, e.Time.UTC().Truncate(24 * time.Hour)}
		t := days[k]
		t.events++
		switch e.Event.EventName() {
		case user.Created{}.EventName():
			t.created++
		case user.Deleted{}.EventName():
			t.deleted++
		case user.Restored{}.EventName(): // It is no sign-up.
			t.deleted--
		case session.Started{}.EventName():
			t.signIns++
		}
		days[k] = t
	}
	for k, t := range days {
		tx.Queue(`
			INSERT INTO model.days AS d (tenant, day, events, created, deleted, sign_ins) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (tenant, day) DO UPDATE SET
				events = d.events + $3, created = d.created + $4, deleted = d.deleted + $5, sign_ins = d.sign_ins + $6`,
			k.tenant, k.day, t.events, t.created, t.deleted, t.signIns)
	}
	return nil
}
