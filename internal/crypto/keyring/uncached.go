package keyring

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Uncached reads keys from the database every time. It serves replies that show opened events: an instance
// hears of another's erasure a moment after that was acknowledged, and until then its cache has the key.
type Uncached struct{ ring *Ring }

// Uncached returns the Ring without its cache.
func (r *Ring) Uncached() Uncached { return Uncached{r} }

// Keys returns the keys of those owners who were not erased.
func (u Uncached) Keys(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	if len(owners) == 0 {
		return nil, nil
	}
	found, err := u.ring.read(ctx, owners)
	if err != nil {
		return nil, fmt.Errorf("read data keys: %w", err)
	}
	keys := make(map[string]seal.Key, len(owners))
	for _, s := range found {
		if s.Erased {
			continue
		}
		if keys[s.Owner], err = u.ring.open(s); err != nil {
			return nil, err
		}
	}
	return keys, nil
}
