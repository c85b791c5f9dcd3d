package accesstoken

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

// Keys holds the signing keys that all instances share. Its own Ring signs users' access tokens.
type Keys struct {
	*Ring
	// ForApps signs the tokens that apps get by OpenID Connect. It is published apart, so that whoever trusts
	// users' access tokens takes none of those for one.
	ForApps *Ring

	issuer   string
	verified *cache.Cache[string, verifiedToken]
}

// New returns the Keys of a migrated database. issuer becomes the iss of its tokens.
func New(pool *pgxpool.Pool, master masterkey.Key, issuer string) *Keys {
	secret := master.Derive(masterkey.WrapSigningKeys)
	return &Keys{
		Ring:     newRing(table{algorithm: es256, pool: pool, secret: secret}),
		ForApps:  newRing(table{algorithm: rs256, pool: pool, secret: secret.Hash("apps")}),
		issuer:   issuer,
		verified: cache.New(cache.Options[string, verifiedToken]{MaxWeight: 20_000}),
	}
}

// Rotate retires each current key in favour of the next, which is already published.
// It returns the id of the key that then signs users' access tokens.
func (k *Keys) Rotate(ctx context.Context) (string, error) {
	used, err := k.ForApps.table.hasKeys(ctx)
	if err == nil && used {
		_, err = k.ForApps.rotate(ctx)
	}
	if err != nil {
		return "", err
	}
	return k.rotate(ctx)
}

// Revoke destroys every key, the next ones too, and returns the id of the new one that signs users' access tokens.
// By then no instance signs with an earlier key, accepts its tokens or publishes it.
func (k *Keys) Revoke(ctx context.Context) (string, error) {
	for _, ring := range []*Ring{k.Ring, k.ForApps} {
		if err := ring.table.clear(ctx); err != nil {
			return "", fmt.Errorf("revoke the signing keys: %w", err)
		}
	}
	select {
	case <-time.After(freshFor):
	case <-ctx.Done():
		return "", ctx.Err()
	}
	id, _, err := k.Current(ctx)
	return id, err
}
