package accesstoken

import (
	"context"
	"crypto/ecdsa"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

const (
	// freshFor is how long an instance may go on without seeing another's rotation.
	freshFor = time.Second
	// loadEvery spaces out the reads of the table.
	loadEvery = 50 * time.Millisecond
)

// Keys holds the signing keys that all instances share.
type Keys struct {
	table    table
	issuer   string
	now      func() time.Time
	verified *cache.Cache[string, Claims]

	set     atomic.Pointer[keySet]
	loading chan struct{} // a lock whose waiters can give up
}

// keySet is the table's content at one moment. It never changes.
type keySet struct {
	asOf    time.Time
	current string
	byID    map[string]*ecdsa.PrivateKey
	jwks    []byte
}

// New returns the Keys of a migrated database. issuer becomes the iss of its tokens.
func New(pool *pgxpool.Pool, master masterkey.Key, issuer string) *Keys {
	return &Keys{
		table:    table{pool: pool, secret: master.Derive(masterkey.WrapSigningKeys)},
		issuer:   issuer,
		now:      time.Now,
		verified: cache.New(cache.Options[string, Claims]{MaxWeight: 20_000}),
		loading:  make(chan struct{}, 1),
	}
}

// JWKS returns the public keys as a JSON Web Key Set: the current one, the next, and the retired
// ones whose tokens may still be in use. The caller must not change it.
func (k *Keys) JWKS(ctx context.Context) ([]byte, error) {
	set, err := k.recent(ctx)
	if err != nil {
		return nil, err
	}
	return set.jwks, nil
}

// Rotate retires the current key in favour of the next, which is already published, and returns the id of that one.
func (k *Keys) Rotate(ctx context.Context) (string, error) {
	id, err := k.table.rotate(ctx)
	if err != nil {
		return "", fmt.Errorf("rotate the signing keys: %w", err)
	}
	_, err = k.loadedAfter(ctx, k.now())
	return id, err
}

// find returns the key with an id. Only an id that this installation issued can cause an early read of the table.
func (k *Keys) find(ctx context.Context, id string) (*ecdsa.PrivateKey, error) {
	if !k.table.issued(id) {
		return nil, errUnknownKey
	}
	asked := k.now()
	set, err := k.recent(ctx)
	if err == nil && set.byID[id] == nil {
		set, err = k.loadedAfter(ctx, asked)
	}
	switch {
	case err != nil:
		return nil, err
	case set.byID[id] == nil:
		return nil, errUnknownKey
	}
	return set.byID[id], nil
}

func (k *Keys) recent(ctx context.Context) (*keySet, error) {
	return k.loadedAfter(ctx, k.now().Add(-freshFor))
}

// loadedAfter returns keys whose reading began after a moment. Callers that wait together share one read.
func (k *Keys) loadedAfter(ctx context.Context, moment time.Time) (*keySet, error) {
	if set := k.set.Load(); set != nil && set.asOf.After(moment) {
		return set, nil
	}
	select {
	case k.loading <- struct{}{}:
		defer func() { <-k.loading }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	last := k.set.Load()
	if last != nil {
		if last.asOf.After(moment) {
			return last, nil
		}
		time.Sleep(loadEvery - k.now().Sub(last.asOf))
	}
	began := k.now()
	set, err := k.table.load(ctx)
	if err != nil {
		return nil, fmt.Errorf("read the signing keys: %w", err)
	}
	set.asOf = began
	k.set.Store(set)
	return set, nil
}
