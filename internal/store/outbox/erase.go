package outbox

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/internal/pg"
)

// Adopt gives an owner to a tenant's items for a destination that have none, on every topic.
func (o *Outbox) Adopt(ctx context.Context, tenant, destination, owner string) error {
	err := pg.Transact(ctx, o.pool, txTimeout, func(tx *pg.Tx) error {
		tx.Queue(`UPDATE outbox SET owner = $3 WHERE destination = $1 AND tenant = $2 AND owner IS NULL`,
			o.hash(destination), tenant, owner)
		queueEraseIfLate(tx, owner)
		return nil
	})
	if err != nil {
		return fmt.Errorf("adopt items of the outbox: %w", err)
	}
	return nil
}

// QueueErase removes an owner's items. It must follow the erasure of their data key in the same transaction.
func QueueErase(tx *pg.Tx, owner string) {
	tx.Queue(`DELETE FROM outbox WHERE owner = $1`, owner)
}

// queueEraseIfLate takes back what tx gave to an owner who is erased. The lock on the data key
// leaves two orders: the erasure commits first and is seen here, or it waits and then sees our rows.
func queueEraseIfLate(tx *pg.Tx, owner string) {
	tx.Queue(`
		DELETE FROM outbox
		WHERE owner = $1 AND (SELECT erased_at IS NOT NULL FROM data_keys WHERE owner = $1 FOR SHARE)`,
		owner)
}
