package accesstoken

import (
	"context"
	"crypto"
	"fmt"
	"sync/atomic"
	"time"
)

const (
	// freshFor is how long an instance may go on without seeing another's rotation.
	freshFor = time.Second
	// loadEvery spaces out the reads of the table.
	loadEvery = 50 * time.Millisecond
)

// Ring holds the signing keys of one algorithm. It makes them when they are first needed.
type Ring struct {
	table table
	now   func() time.Time

	set     atomic.Pointer[keySet]
	loading chan struct{} // a lock whose waiters can give up
}

// keySet is the table's content at one moment. It never changes.
type keySet struct {
	asOf    time.Time
	current string
	byID    map[string]crypto.Signer
	jwks    []byte
}

func newRing(t table) *Ring { return &Ring{table: t, now: time.Now, loading: make(chan struct{}, 1)} }

// JWKS returns the public keys as a JSON Web Key Set: the current one, the next, and the retired
// ones whose tokens may still be in use. The caller must not change it.
func (k *Ring) JWKS(ctx context.Context) ([]byte, error) {
	set, err := k.recent(ctx)
	if err != nil {
		return nil, err
	}
	return set.jwks, nil
}

// Current returns the key to sign with, and its id.
func (k *Ring) Current(ctx context.Context) (string, crypto.Signer, error) {
	set, err := k.recent(ctx)
	if err != nil {
		return "", nil, err
	}
	return set.current, set.byID[set.current], nil
}

// rotate returns the id of the key that is current afterwards.
func (k *Ring) rotate(ctx context.Context) (string, error) {
	id, err := k.table.rotate(ctx)
	if err != nil {
		return "", fmt.Errorf("rotate the signing keys: %w", err)
	}
	_, err = k.loadedAfter(ctx, k.now())
	return id, err
}

// PublicKey returns the key with an id. Only an id that this installation issued can cause an early read of the table.
func (k *Ring) PublicKey(ctx context.Context, id string) (crypto.PublicKey, error) {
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
	return set.byID[id].Public(), nil
}

func (k *Ring) recent(ctx context.Context) (*keySet, error) {
	return k.loadedAfter(ctx, k.now().Add(-freshFor))
}

// loadedAfter returns keys whose reading began after a moment. Callers that wait together share one read.
func (k *Ring) loadedAfter(ctx context.Context, moment time.Time) (*keySet, error) {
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
