// Package adminkey keeps track of which admin key, and which metrics token, is current.
// The database decides that, so all instances agree.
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
var ErrReplaced = errors.New("this key was replaced, and cannot be used again")

// Kind is a key of which an installation has one at a time.
type Kind struct {
	name, prefix, table string
	purpose             masterkey.Purpose
}

// The kinds of key.
var (
	Admin   = Kind{name: "admin key", prefix: "rba_", table: "admin_keys", purpose: masterkey.AdminKey}
	Metrics = Kind{name: "metrics token", prefix: "rbm_", table: "metrics_tokens", purpose: masterkey.MetricsToken}
)

// Derived returns the key that an installation has until it is given another.
func (k Kind) Derived(master masterkey.Key) string {
	secret := master.Derive(k.purpose)
	return k.prefix + hex.EncodeToString(secret[:])
}

// Name says in words which key it is.
func (k Kind) Name() string { return k.name }

// Store checks and replaces one kind of key.
type Store struct {
	Kind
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
func NewStore(pool *pgxpool.Pool, master masterkey.Key, kind Kind) *Store {
	s := &Store{Kind: kind, pool: pool, hashKey: master.Derive(masterkey.HashAdminKeys)}
	s.derivedHash = s.Hash(kind.Derived(master))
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
		var err error
		if current, err = s.refresh(ctx); err != nil {
			return false, err
		}
	}
	return subtle.ConstantTimeCompare(hash, current.hash) == 1, nil
}

func (s *Store) refresh(ctx context.Context) (*cachedHash, error) {
	ctx, cancel := pg.WithDefaultTimeout(ctx)
	defer cancel()
	current := &cachedHash{expires: time.Now().Add(cacheLifetime)}
	err := s.pool.QueryRow(ctx, `SELECT hash FROM `+s.table+` WHERE replaced_at IS NULL`).Scan(&current.hash)
	if errors.Is(err, pgx.ErrNoRows) {
		current.hash = s.derivedHash
	} else if err != nil {
		return nil, fmt.Errorf("read the %s's hash: %w", s.name, err)
	}
	s.cached.Store(current)
	return current, nil
}

// Follow reads the current key's hash until ctx ends, so that WasCurrent knows of a replacement even if no request has come since.
func (s *Store) Follow(ctx context.Context) {
	for {
		select {
		case <-time.After(cacheLifetime):
			_, _ = s.refresh(ctx) // The health check reports a database that does not answer.
		case <-ctx.Done():
			return
		}
	}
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
		tx.Queue(`LOCK TABLE ` + s.table + ` IN EXCLUSIVE MODE`)
		tx.Queue(`INSERT INTO `+s.table+` (hash) VALUES ($1) ON CONFLICT DO NOTHING`, s.derivedHash)
		tx.QueueRows(`SELECT true, replaced_at IS NULL FROM `+s.table+` WHERE hash = $1`,
			[]any{hash}, []any{&known, &current}, func() error { return nil })
		if err := tx.Flush(ctx); err != nil || current {
			return err
		}
		if known {
			return ErrReplaced
		}
		tx.Queue(`UPDATE ` + s.table + ` SET replaced_at = now() WHERE replaced_at IS NULL`)
		tx.Queue(`INSERT INTO `+s.table+` (hash) VALUES ($1)`, hash)
		replaced = true
		return nil
	})
	if err != nil {
		return false, fmt.Errorf("set the %s: %w", s.name, err)
	}
	if replaced {
		time.Sleep(cacheLifetime)
	}
	return replaced, nil
}

// QueueReplace makes a new key the current one, while no instance runs. No earlier key can come back.
func (s *Store) QueueReplace(tx *pg.Tx, key string) {
	tx.Queue(`INSERT INTO `+s.table+` (hash) VALUES ($1) ON CONFLICT DO NOTHING`, s.derivedHash)
	tx.Queue(`UPDATE ` + s.table + ` SET replaced_at = now() WHERE replaced_at IS NULL`)
	tx.Queue(`INSERT INTO `+s.table+` (hash) VALUES ($1)`, s.Hash(key))
}
