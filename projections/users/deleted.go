package users

import (
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// queueDeleted keeps the last document of a user for as long as they can be restored.
func queueDeleted(tx model.Tx, stream streams.Name, own []*codec.Envelope, after *user.User) error {
	if after.Status == user.StatusErased || isRestoration(*own[0]) {
		tx.Queue(`DELETE FROM model.deleted_users WHERE tenant = $1 AND id = $2`, stream.Tenant, stream.ID)
	}
	if after.Former == nil {
		return nil
	}
	row, err := usermodel.NewRow(stream.ID, *after.Former)
	tx.Queue(`
		INSERT INTO model.deleted_users (tenant, id, deleted_at, search_text, document, external_id)
		VALUES ($1, $2, $3, $4, $5, $6)`,
		stream.Tenant, stream.ID, after.UpdatedAt, usermodel.SearchText(after.Former), string(row.Document),
		string(after.Former.ExternalID))
	return err
}

func isRestoration(e codec.Envelope) bool { return e.Event.EventName() == user.Restored{}.EventName() }

// splitAtRestorations starts a new run at each restoration. A deletion and a restoration that were applied as one
// change would leave rows that the deletion alone removes.
func splitAtRestorations(events []codec.Envelope) (runs [][]codec.Envelope) {
	start := 0
	for i := 1; i < len(events); i++ {
		if isRestoration(events[i]) {
			runs = append(runs, events[start:i])
			start = i
		}
	}
	return append(runs, events[start:])
}
