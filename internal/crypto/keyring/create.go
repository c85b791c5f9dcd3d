package keyring

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

// Pending is a new key that is not stored yet. It is to be stored in one transaction with what it seals.
type Pending struct {
	Key     seal.Key
	Wrapped []byte
}

// Generate makes a key for an owner.
// The Ring neither stores nor caches it, since a concurrent writer's key may be stored instead.
func (r *Ring) Generate(owner string) Pending {
	key := seal.NewKey()
	return Pending{Key: key, Wrapped: r.wrap.Seal(key[:], []byte(owner))}
}

// Remember caches a key that has just been stored.
func (r *Ring) Remember(owner string, key seal.Key) { r.cache.set(owner, key) }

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
		wrapped[i] = r.Generate(owner).Wrapped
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

// Discard removes a key without a mark. The caller must be sure that nothing stored is, or ever
// will be, sealed with it.
func (r *Ring) Discard(ctx context.Context, owner string) error {
	r.Forget(owner)
	if _, err := r.pool.Exec(ctx, `DELETE FROM data_keys WHERE owner = $1`, owner); err != nil {
		return fmt.Errorf("discard a data key: %w", err)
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
