package projections

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/idempotency"
	"github.com/rollbook/rollbook/internal/keyring"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/onetime"
)

// erasures destroys what lies outside the log and the read models. It is a projection so that an
// erasure commits together with the clearing of the read models, and no crash can leave it half done.
var erasures = projection{
	name:    "erasures",
	version: 1,
	handles: []domain.Event{user.Erased{}},
	ignores: []domain.Event{
		user.Created{}, user.EmailChanged{}, user.ProfileChanged{}, user.MembershipsChanged{},
		user.SettingsChanged{}, user.AttributesChanged{}, user.RecordAdded{}, user.Deleted{},
	},
	prepare: withoutReads(func(tx modelTx, events []codec.Envelope) error {
		for _, e := range events {
			keyring.QueueErase(tx.Tx, e.Stream.String(), e.Time)
			idempotency.QueueErase(tx.Tx, e.Stream.String())
			onetime.QueueErase(tx.Tx, e.Stream.String())
			mail.QueueErase(tx.Tx, e.Stream.String())
		}
		return nil
	}),
}
