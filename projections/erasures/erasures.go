// Package erasures destroys what lies outside the log and the read models. It is a projection so that an
// erasure commits together with the clearing of the read models, and no crash can leave it half done.
// Each effect is idempotent, so a rebuild is safe.
package erasures

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/appgrants"
	"github.com/rollbook/rollbook/internal/store/factorcounters"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/invitations"
	"github.com/rollbook/rollbook/internal/store/knownaddresses"
	"github.com/rollbook/rollbook/internal/store/onetime"
	"github.com/rollbook/rollbook/internal/store/passkeys"
	"github.com/rollbook/rollbook/projections/model"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "erasures",
	Version: 1,
	Handles: []domain.Event{
		user.Erased{}, user.DocumentRemoved{},
		account.Closed{}, account.InvitationRevoked{}, account.InvitationAccepted{},
		tenant.Deleted{},
	},
	Prepare: model.WithoutReads(func(tx model.Tx, events []codec.Envelope) error {
		for _, e := range events {
			owner := e.Stream.String()
			switch event := e.Event.(type) {
			case user.DocumentRemoved:
				files.QueueRemove(tx.Tx, owner, event.ID)
			case user.Erased:
				keyring.QueueErase(tx.Tx, owner, e.Time)
				idempotency.QueueErase(tx.Tx, owner)
				knownaddresses.QueueErase(tx.Tx, owner)
				factorcounters.QueueErase(tx.Tx, owner)
				appgrants.QueueErase(tx.Tx, owner)
				onetime.QueueErase(tx.Tx, owner)
				passkeys.QueueErase(tx.Tx, owner)
				mail.QueueErase(tx.Tx, owner)
				files.QueueErase(tx.Tx, owner)
				invitations.QueueErase(tx.Tx, owner)
			case account.Closed:
				keyring.QueueErase(tx.Tx, owner, e.Time)
				// Replies about an account are kept under its id, as if it were a user's.
				idempotency.QueueErase(tx.Tx, streams.User(e.Tenant, e.Stream.ID).String())
				invitations.QueueClose(tx.Tx, e.Tenant, e.Stream.ID)
			case tenant.Deleted:
				for _, stream := range streams.TenantWide(e.Tenant) {
					keyring.QueueErase(tx.Tx, stream.String(), e.Time)
				}
				keyring.QueueErasePrefix(tx.Tx, streams.Prefix(streams.KindGroup, e.Tenant), e.Time)
			case account.InvitationRevoked:
				invitations.QueueRemove(tx.Tx, e.Tenant, e.Stream.ID, event.ID)
			case account.InvitationAccepted:
				invitations.QueueRemove(tx.Tx, e.Tenant, e.Stream.ID, event.ID)
			}
		}
		return nil
	}),
}
