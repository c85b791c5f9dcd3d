package keyring

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
)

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
