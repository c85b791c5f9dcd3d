// Package records holds users' records, until the user is erased.
package records

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/recordmodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:         "records",
	Version:      1,
	Tables:       recordmodel.Tables,
	Personal:     true,
	PersonalKeys: []string{"collection"},
	Handles:      []domain.Event{user.RecordAdded{}, user.Erased{}},
	Prepare:      model.WithoutReads(write),
}

func write(tx model.Tx, events []codec.Envelope) error {
	for _, e := range events {
		switch event := e.Event.(type) {
		case user.RecordAdded:
			document, err := compactjson.Marshal(views.NewRecord(event, e.Time))
			if err != nil {
				return err
			}
			tx.Queue(`
				INSERT INTO model.records (tenant, user_id, collection, version, document)
				VALUES ($1, $2, $3, $4, $5)`,
				e.Tenant, e.Stream.ID, event.Collection, e.Version, string(document))
		case user.Erased:
			tx.Queue(`DELETE FROM model.records WHERE tenant = $1 AND user_id = $2`, e.Tenant, e.Stream.ID)
		}
	}
	return nil
}
