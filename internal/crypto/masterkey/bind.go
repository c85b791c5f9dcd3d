package masterkey

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const txLimit = 30 * time.Second

var (
	// ErrWrong means that the database was set up with another master key.
	ErrWrong = errors.New("is not the one that this database was set up with")
	// ErrReplaced means that the database had this master key before a rotation.
	ErrReplaced = errors.New("was replaced by `rollbook master-key rotate`, and cannot be used again")
)

// Bind ties a new database to the key, and returns the key with the database's stored keys. It makes those that are
// missing. For a database that is tied to another key, it returns ErrWrong or ErrReplaced.
func (k Key) Bind(ctx context.Context, pool *pgxpool.Pool) (Key, error) {
	k.stored = map[string]*seal.Key{}
	err := pg.Transact(ctx, pool, txLimit, func(tx *pg.Tx) error {
		isNew, err := k.check(ctx, tx)
		if err != nil {
			return err
		}
		if err := k.readStored(ctx, tx); err != nil {
			return err
		}
		// Data that is older than the table of keys was sealed and hashed with derived ones.
		seed := !isNew && len(k.stored) == 0
		for _, purpose := range storedPurposes {
			if k.stored[purpose.id] != nil {
				continue
			}
			key := seal.NewKey()
			if seed && purpose.label != "" {
				key = k.Derive(purpose)
			}
			k.stored[purpose.id] = &key
			k.queueStore(tx, purpose.id, key)
		}
		return nil
	})
	if err != nil {
		return Key{}, err
	}
	return k, nil
}

// check locks the fingerprint's row, so that instances which start together agree on the stored keys.
func (k Key) check(ctx context.Context, tx *pg.Tx) (isNew bool, _ error) {
	ours := []byte(k.Fingerprint())
	var current []byte
	var replaced bool
	tx.QueueRows(`INSERT INTO master_key_check (fingerprint) VALUES ($1) ON CONFLICT DO NOTHING RETURNING true`,
		[]any{ours}, []any{&isNew}, func() error { return nil })
	tx.Queue(`
		SELECT fingerprint, EXISTS (SELECT FROM replaced_master_keys r WHERE r.fingerprint = $1)
		FROM master_key_check FOR UPDATE`, ours).
		QueryRow(func(row pgx.Row) error { return row.Scan(&current, &replaced) })
	switch err := tx.Flush(ctx); {
	case err != nil:
		return false, fmt.Errorf("check the master key: %w", err)
	case bytes.Equal(current, ours):
		return isNew, nil
	case replaced:
		return false, ErrReplaced
	}
	return false, ErrWrong
}

func (k Key) readStored(ctx context.Context, tx *pg.Tx) error {
	var id string
	var wrapped []byte
	tx.QueueRows(`SELECT id, wrapped FROM purpose_keys`, nil, []any{&id, &wrapped}, func() error {
		plain, err := k.Derive(wrapStoredKeys).Open(wrapped, []byte(id))
		if err != nil {
			return fmt.Errorf("the key %q in the table purpose_keys is damaged: %w", id, err)
		}
		k.stored[id] = (*seal.Key)(plain)
		return nil
	})
	return tx.Flush(ctx)
}

func (k Key) queueStore(tx *pg.Tx, id string, key seal.Key) {
	tx.Queue(`
		INSERT INTO purpose_keys (id, wrapped) VALUES ($1, $2)
		ON CONFLICT (id) DO UPDATE SET wrapped = excluded.wrapped`,
		id, k.Derive(wrapStoredKeys).Seal(key[:], []byte(id)))
}

// IsBound reports whether the database is tied to any master key.
func IsBound(ctx context.Context, pool *pgxpool.Pool) (bool, error) {
	var bound bool
	if err := pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM master_key_check)`).Scan(&bound); err != nil {
		return false, fmt.Errorf("check the master key: %w", err)
	}
	return bound, nil
}
