package accesstoken

import (
	"context"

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
	verified *cache.Cache[string, Claims]
}

// New returns the Keys of a migrated database. issuer becomes the iss of its tokens.
func New(pool *pgxpool.Pool, master masterkey.Key, issuer string) *Keys {
	secret := master.Derive(masterkey.WrapSigningKeys)
	return &Keys{
		Ring:     newRing(table{algorithm: es256, pool: pool, secret: secret}),
		ForApps:  newRing(table{algorithm: rs256, pool: pool, secret: secret.Hash("apps")}),
		issuer:   issuer,
		verified: cache.New(cache.Options[string, Claims]{MaxWeight: 20_000}),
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
