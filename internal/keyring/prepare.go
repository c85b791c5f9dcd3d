package keyring

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/seal"
)

// Prepare makes durable keys, in one transaction, for those owners who never had any, and returns those owners.
// Nothing can have been sealed for them before the call.
func (r *Ring) Prepare(ctx context.Context, owners []string) (fresh map[string]bool, _ error) {
	owners = slices.Compact(slices.Sorted(slices.Values(owners))) // The order keeps two instances from deadlocking.
	keys, wrapped := make(map[string]seal.Key, len(owners)), make([][]byte, len(owners))
	for i, owner := range owners {
		key := seal.NewKey()
		keys[owner], wrapped[i] = key, r.wrap.Seal(key[:], []byte(owner))
	}
	fresh = make(map[string]bool, len(owners))
	err := database.Transact(ctx, r.pool, 5*time.Second, func(tx *database.Tx) error {
		var owner string
		tx.QueueRows(`
			INSERT INTO data_keys (owner, wrapped) SELECT * FROM unnest($1::text[], $2::bytea[])
			ON CONFLICT DO NOTHING
			RETURNING owner`,
			[]any{owners, wrapped}, []any{&owner}, func() error {
				fresh[owner] = true
				return nil
			})
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("create data keys: %w", err)
	}
	for owner := range fresh {
		r.cache.set(owner, keys[owner])
	}
	return fresh, nil
}
