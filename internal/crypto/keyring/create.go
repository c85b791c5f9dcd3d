package keyring

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

// Ensure returns an owner's key, and first makes a durable one if they never had any.
func (r *Ring) Ensure(ctx context.Context, owner string) (seal.Key, error) {
	if key, ok := r.cache.get(owner); ok {
		return key, nil
	}
	s, err := r.creator.Do(ctx, owner)
	if err != nil {
		return seal.Key{}, fmt.Errorf("create a data key: %w", err)
	}
	return r.unwrap(s)
}

func (r *Ring) create(ctx context.Context, owners []string) (found []stored, err error) {
	wrapped := make([][]byte, len(owners))
	for i, owner := range owners {
		key := seal.NewKey()
		wrapped[i] = r.wrap.Seal(key[:], []byte(owner))
	}
	err = pg.Transact(ctx, r.pool, 5*time.Second, func(tx *pg.Tx) error {
		// The order keeps two instances from deadlocking on the same owners.
		tx.Queue(`
			INSERT INTO data_keys (owner, wrapped)
			SELECT * FROM unnest($1::text[], $2::bytea[]) ORDER BY 1
			ON CONFLICT DO NOTHING`,
			owners, wrapped)
		tx.Queue(selectKeys, owners).Query(func(rows pgx.Rows) (err error) {
			found, err = pgx.CollectRows(rows, scanStored)
			return err
		})
		return nil
	})
	return found, err
}

// Discard removes keys without a mark. The caller must be sure that nothing stored is, or ever
// will be, sealed with them.
func (r *Ring) Discard(ctx context.Context, owners ...string) error {
	for _, owner := range owners {
		r.Forget(owner)
	}
	if _, err := r.pool.Exec(ctx, `DELETE FROM data_keys WHERE owner = ANY ($1)`, owners); err != nil {
		return fmt.Errorf("discard data keys: %w", err)
	}
	return nil
}

// QueueErase destroys an owner's key and leaves a mark in its place. Every Ring must then Forget it.
func QueueErase(tx *pg.Tx, owner string, at time.Time) {
	tx.Queue(`
		INSERT INTO data_keys (owner, erased_at) VALUES ($1, $2)
		ON CONFLICT (owner) DO UPDATE SET wrapped = NULL, erased_at = excluded.erased_at`,
		owner, at)
}
