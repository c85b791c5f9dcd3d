// Package adminkey keeps track of which admin key is current. The database decides that, so all instances agree.
package adminkey

import (
	"context"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	// cacheLifetime keeps a flood of requests, with right keys or wrong ones, off the database.
	cacheLifetime = 500 * time.Millisecond
	txLimit       = 10 * time.Second
)

// ErrReplaced refuses to bring back a key that was replaced, and so may have leaked.
var ErrReplaced = errors.New("this admin key was replaced, and cannot be used again")

// Derived returns the key that an installation has until it is given another.
func Derived(master masterkey.Key) string {
	secret := master.Derive(masterkey.AdminKey)
	return "rba_" + hex.EncodeToString(secret[:])
}

// Store checks and replaces the admin key.
type Store struct {
	pool        *pgxpool.Pool
	hashKey     seal.Key
	derivedHash []byte
	cached      atomic.Pointer[cachedHash]
}

type cachedHash struct {
	hash    []byte
	expires time.Time
}

// NewStore returns a Store on a migrated database.
func NewStore(pool *pgxpool.Pool, master masterkey.Key) *Store {
	s := &Store{pool: pool, hashKey: master.Derive(masterkey.HashAdminKeys)}
	s.derivedHash = s.Hash(Derived(master))
	return s
}

// Hash returns what stands for a key wherever one is stored.
func (s *Store) Hash(key string) []byte {
	hash := s.hashKey.Hash(key)
	return hash[:]
}

// IsCurrent reports whether a hash is that of the current key.
func (s *Store) IsCurrent(ctx context.Context, hash []byte) (bool, error) {
	current := s.cached.Load()
	if current == nil || time.Now().After(current.expires) {
		current = &cachedHash{expires: time.Now().Add(cacheLifetime)}
		err := s.pool.QueryRow(ctx, `SELECT hash FROM admin_keys WHERE replaced_at IS NULL`).Scan(&current.hash)
		if errors.Is(err, pgx.ErrNoRows) {
			current.hash = s.derivedHash
		} else if err != nil {
			return false, fmt.Errorf("read the admin key's hash: %w", err)
		}
		s.cached.Store(current)
	}
	return subtle.ConstantTimeCompare(hash, current.hash) == 1, nil
}

// WasCurrent is IsCurrent as of the last time that the database answered.
func (s *Store) WasCurrent(hash []byte) bool {
	last := s.cached.Load()
	return last != nil && subtle.ConstantTimeCompare(hash, last.hash) == 1
}

// Set makes a key the current one, and reports whether it took the place of another.
// When it returns, no instance accepts an earlier key.
func (s *Store) Set(ctx context.Context, key string) (replaced bool, _ error) {
	hash := s.Hash(key)
	err := pg.Transact(ctx, s.pool, txLimit, func(tx *pg.Tx) error {
		var known, current bool
		tx.Queue(`LOCK TABLE admin_keys IN EXCLUSIVE MODE`)
		tx.Queue(`INSERT INTO admin_keys (hash) VALUES ($1) ON CONFLICT DO NOTHING`, s.derivedHash)
		tx.QueueRows(`SELECT true, replaced_at IS NULL FROM admin_keys WHERE hash = $1`,
			[]any{hash}, []any{&known, &current}, func() error { return nil })
		if err := tx.Flush(ctx); err != nil || current {
			return err
		}
		if known {
			return ErrReplaced
		}
		tx.Queue(`UPDATE admin_keys SET replaced_at = now() WHERE replaced_at IS NULL`)
		tx.Queue(`INSERT INTO admin_keys (hash) VALUES ($1)`, hash)
		replaced = true
		return nil
	})
	if err != nil {
		return false, fmt.Errorf("set the admin key: %w", err)
	}
	if replaced {
		time.Sleep(cacheLifetime)
	}
	return replaced, nil
}

// QueueReplace makes a new key the current one, while no instance runs. No earlier key can come back.
func (s *Store) QueueReplace(tx *pg.Tx, key string) {
	tx.Queue(`INSERT INTO admin_keys (hash) VALUES ($1) ON CONFLICT DO NOTHING`, s.derivedHash)
	tx.Queue(`UPDATE admin_keys SET replaced_at = now() WHERE replaced_at IS NULL`)
	tx.Queue(`INSERT INTO admin_keys (hash) VALUES ($1)`, s.Hash(key))
}
