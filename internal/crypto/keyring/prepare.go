package keyring

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

// Prepare makes durable keys, in one transaction, for those owners who never had any, and returns those owners.
// Nothing can have been sealed for them before the call.
func (r *Ring) Prepare(ctx context.Context, owners []string) (fresh map[string]bool, err error) {
	owners = slices.Compact(slices.Sorted(slices.Values(owners))) // The order keeps two instances from deadlocking.
	keys, wrapped := make([]seal.Key, len(owners)), make([][]byte, len(owners))
	for i, owner := range owners {
		keys[i] = seal.NewKey()
		wrapped[i] = r.wrap.Seal(keys[i][:], []byte(owner))
	}
	insert := func(guess bool) (err error) {
		fresh, err = r.insert(ctx, owners, wrapped, guess)
		return err
	}
	if len(owners) < pg.CopyRows {
		err = insert(false)
	} else {
		err = r.shortcut.Try(ctx, r.pool, insert)
	}
	if err != nil {
		return nil, fmt.Errorf("create data keys: %w", err)
	}
	for i, owner := range owners {
		if fresh[owner] {
			r.cache.set(owner, keys[i])
		}
	}
	return fresh, nil
}

// insert returns the owners whose keys it stored. With guess, it fails unless that is all of them.
func (r *Ring) insert(ctx context.Context, owners []string, wrapped [][]byte, guess bool) (map[string]bool, error) {
	inserted := make(map[string]bool, len(owners))
	err := pg.Transact(ctx, r.pool, 5*time.Second, func(tx *pg.Tx) error {
		if guess {
			tx.Insert("data_keys", pg.Text("owner", owners), pg.Bytes("wrapped", wrapped))
			for _, owner := range owners {
				inserted[owner] = true
			}
			return nil
		}
		var owner string
		tx.QueueRows(`
			INSERT INTO data_keys (owner, wrapped) SELECT * FROM unnest($1::text[], $2::bytea[])
			ON CONFLICT DO NOTHING
			RETURNING owner`,
			[]any{owners, wrapped}, []any{&owner}, func() error {
				inserted[owner] = true
				return nil
			})
		return nil
	})
	if err != nil {
		return nil, err
	}
	return inserted, nil
}
