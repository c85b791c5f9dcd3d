// Package keyring keeps the data keys that seal event payloads: one for each owner, wrapped by
// the master key. Destroying an owner's key erases all that was sealed with it.
package keyring

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/pg/batch"
)

var (
	// ErrErased means that the owner's key was destroyed on purpose.
	ErrErased = errors.New("the data key was erased")
	// ErrLost means that there is neither a key nor a mark of its erasure.
	ErrLost = errors.New("is missing and was not erased: data was lost, so restore the table data_keys from a backup")
)

// Ring reads and creates data keys.
type Ring struct {
	pool    *pgxpool.Pool
	lookups *pg.Pipeline
	wrap    seal.Cipher
	cache   keyCache
	creator *batch.Runner[string, stored]
}

// New returns a Ring. Close it before the pool.
func New(pool *pgxpool.Pool, master masterkey.Key) *Ring {
	return NewVia(pg.NewPipeline(pool), pool, master)
}

// NewVia returns a Ring whose lookups share their round trips with others. Closing it closes the Pipeline.
func NewVia(lookups *pg.Pipeline, pool *pgxpool.Pool, master masterkey.Key) *Ring {
	r := &Ring{pool: pool, lookups: lookups, wrap: master.Derive(masterkey.WrapDataKeys).Cipher()}
	r.creator = batch.NewRunner(r.create)
	return r
}

// Close stops the Ring's background work.
func (r *Ring) Close() {
	r.creator.Close()
	r.lookups.Close()
}

// Key returns an owner's key, or ErrErased.
func (r *Ring) Key(ctx context.Context, owner string) (seal.Key, error) {
	keys, err := r.Keys(ctx, []string{owner})
	key, ok := keys[owner]
	if err == nil && !ok {
		err = ErrErased
	}
	return key, err
}

// Keys returns the keys of those owners who were not erased.
func (r *Ring) Keys(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	keys := make(map[string]seal.Key, len(owners))
	var unknown []string
	for _, owner := range owners {
		if key, ok := r.cache.get(owner); ok {
			keys[owner] = key
		} else {
			unknown = append(unknown, owner)
		}
	}
	if len(unknown) == 0 {
		return keys, nil
	}

	found, err := r.read(ctx, unknown)
	if err != nil {
		return nil, fmt.Errorf("read data keys: %w", err)
	}
	for _, s := range found {
		key, err := r.unwrap(s)
		switch {
		case err == nil:
			keys[s.Owner] = key
		case !errors.Is(err, ErrErased):
			return nil, err
		}
	}
	return keys, nil
}

func (r *Ring) read(ctx context.Context, owners []string) ([]stored, error) {
	if len(owners) > 1 {
		return pg.Lookup(ctx, r.lookups, selectKeys, []any{owners}, scanStored)
	}
	// Every command on a stream that is not cached asks for one key, and this plan costs half as much.
	found, err := pg.LookupByText(ctx, r.lookups,
		`SELECT owner, wrapped, erased_at IS NOT NULL FROM data_keys WHERE owner = $1`, owners, scanStored)
	if err == nil && len(found) == 0 {
		found = []stored{{Owner: owners[0]}}
	}
	return found, err
}

// Forget drops an owner's key from this instance's memory.
func (r *Ring) Forget(owner string) { r.cache.remove(owner) }

// selectKeys gives one row for each owner, in order. The subquery hides the array's length from
// the planner, which would otherwise plan each call anew.
const selectKeys = `
	SELECT o.owner, k.wrapped, k.erased_at IS NOT NULL
	FROM unnest((SELECT $1::text[])) WITH ORDINALITY AS o (owner, n)
	LEFT JOIN LATERAL (SELECT wrapped, erased_at FROM data_keys WHERE owner = o.owner LIMIT 1) k ON true
	ORDER BY o.n`

type stored struct {
	Owner   string
	Wrapped []byte
	Erased  bool
}

func scanStored(row pgx.CollectableRow) (s stored, err error) {
	err = row.Scan(&s.Owner, &s.Wrapped, &s.Erased)
	return s, err
}

// unwrap opens a key and caches it.
func (r *Ring) unwrap(s stored) (seal.Key, error) {
	key, err := r.open(s)
	if err == nil {
		r.cache.set(s.Owner, key)
	}
	return key, err
}

func (r *Ring) open(s stored) (seal.Key, error) {
	switch {
	case s.Erased:
		return seal.Key{}, ErrErased
	case s.Wrapped == nil:
		return seal.Key{}, fmt.Errorf("the data key of %s %w", s.Owner, ErrLost)
	}
	plain, err := r.wrap.Open(s.Wrapped, []byte(s.Owner))
	if err != nil {
		return seal.Key{}, fmt.Errorf("the data key of %s is damaged: %w", s.Owner, err)
	}
	return seal.Key(plain), nil
}
