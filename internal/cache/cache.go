// Package cache is a bounded cache in memory, safe for concurrent use.
//
// It keeps otter behind one untyped instance. Go compiles a generic type anew in every package that
// can see it, which for otter would be most of the time that a build takes.
package cache

import (
	"time"

	"github.com/maypok86/otter/v2"
)

// Options bounds a Cache.
type Options[K comparable, V any] struct {
	// MaxWeight bounds the total weight of the entries.
	MaxWeight uint64
	// Weigh, if nil, gives each entry the weight 1.
	Weigh func(K, V) uint32
	// Lifetime, unless zero, is how long an entry lasts once it is set.
	Lifetime time.Duration
}

// Cache maps keys to values, and may forget any at any time.
type Cache[K comparable, V any] struct {
	untyped untyped
}

type untyped interface {
	GetIfPresent(key any) (any, bool)
	Set(key, value any) (any, bool)
	SetIfAbsent(key, value any) (any, bool)
	Invalidate(key any) (any, bool)
	StopAllGoroutines() bool
}

// New returns an empty Cache.
func New[K comparable, V any](o Options[K, V]) *Cache[K, V] {
	weigh := func(any, any) uint32 { return 1 }
	if o.Weigh != nil {
		weigh = func(key, value any) uint32 { return o.Weigh(key.(K), value.(V)) }
	}
	return &Cache[K, V]{untyped: newUntyped(o.MaxWeight, weigh, o.Lifetime)}
}

//go:noinline
func newUntyped(maxWeight uint64, weigh func(key, value any) uint32, lifetime time.Duration) untyped {
	options := otter.Options[any, any]{MaximumWeight: maxWeight, Weigher: weigh}
	if lifetime > 0 {
		options.ExpiryCalculator = otter.ExpiryWriting[any, any](lifetime)
	}
	return otter.Must(&options)
}

// Get returns a key's value, and whether there is one.
func (c *Cache[K, V]) Get(key K) (V, bool) {
	found, ok := c.untyped.GetIfPresent(key)
	value, _ := found.(V)
	return value, ok
}

// Set gives a key a value.
func (c *Cache[K, V]) Set(key K, value V) { c.untyped.Set(key, value) }

// GetOrSet returns a key's value, which is the given one unless it had another.
func (c *Cache[K, V]) GetOrSet(key K, value V) V {
	kept, _ := c.untyped.SetIfAbsent(key, value)
	return kept.(V)
}

// Remove drops a key.
func (c *Cache[K, V]) Remove(key K) { c.untyped.Invalidate(key) }

// Close stops the work that expires entries.
func (c *Cache[K, V]) Close() { c.untyped.StopAllGoroutines() }
