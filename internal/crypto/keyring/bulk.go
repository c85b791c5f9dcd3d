package keyring

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

// WithoutKey returns those of the owners who never had a key. Nothing has been sealed for them.
func (r *Ring) WithoutKey(ctx context.Context, owners []string) (map[string]bool, error) {
	found, err := r.read(ctx, owners)
	if err != nil {
		return nil, fmt.Errorf("read data keys: %w", err)
	}
	without := make(map[string]bool, len(owners))
	for _, s := range found {
		if s.Wrapped == nil && !s.Erased {
			without[s.Owner] = true
		}
	}
	return without, nil
}

// EnsureAll is Ensure for many owners, in one transaction. It leaves their keys in the cache, and skips erased owners.
func (r *Ring) EnsureAll(ctx context.Context, owners []string) error {
	found, err := r.create(ctx, owners)
	if err != nil {
		return fmt.Errorf("create data keys: %w", err)
	}
	for _, s := range found {
		if _, err := r.unwrap(s); err != nil && !errors.Is(err, ErrErased) {
			return err
		}
	}
	return nil
}

// KeysIn is Keys as a transaction sees them. It neither reads nor fills the cache, so a pass over
// the whole log does not push out the keys that requests need.
func (r *Ring) KeysIn(ctx context.Context, tx *pg.Tx, owners []string) (map[string]seal.Key, error) {
	keys := make(map[string]seal.Key, len(owners))
	var s stored
	tx.QueueRows(selectKeys, []any{owners}, []any{&s.Owner, &s.Wrapped, &s.Erased}, func() error {
		key, err := r.open(s)
		if err == nil {
			keys[s.Owner] = key
		} else if !errors.Is(err, ErrErased) {
			return err
		}
		return nil
	})
	if err := tx.Flush(ctx); err != nil {
		return nil, fmt.Errorf("read data keys: %w", err)
	}
	return keys, nil
}
