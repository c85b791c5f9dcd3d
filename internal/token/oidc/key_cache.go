package oidc

import (
	"context"
	"log/slog"
	"net/http"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/rollbook/rollbook/domain"
)

// An issuer is asked for its keys this often at most, whatever tokens arrive.
const (
	fetchEvery = 5 * time.Second
	fetchBurst = 5
)

var errNoKeys = &domain.Error{
	Code: domain.CodeUnavailable, Message: "the keys of the ID token's issuer cannot be fetched", RetryAfter: fetchEvery,
}

// keyCache holds the keys that one issuer last gave.
type keyCache struct {
	issuer  Issuer
	client  *http.Client
	now     func() time.Time
	fetches *rate.Limiter

	mu         sync.Mutex
	keys       keySet // nil until a fetch has worked
	freshUntil time.Time
	failing    bool          // the last fetch failed
	fetching   chan struct{} // closes when the fetch under way ends
}

func newKeyCache(issuer Issuer, client *http.Client, now func() time.Time) *keyCache {
	return &keyCache{issuer: issuer, client: client, now: now, fetches: rate.NewLimiter(rate.Every(fetchEvery), fetchBurst)}
}

// find returns the keys that a kid may mean.
func (c *keyCache) find(ctx context.Context, id string) ([]publicKey, error) {
	if done := c.refreshFor(id); done != nil {
		select {
		case <-done:
		case <-ctx.Done():
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	found := c.keys.named(id)
	switch {
	case len(found) > 0:
		return found, nil
	case c.keys == nil:
		return nil, errNoKeys
	case c.failing:
		return nil, refuse("was signed with an unknown key, and its issuer's keys cannot be fetched")
	}
	return nil, refuse("was signed with a key that its issuer does not publish")
}

// refreshFor starts a fetch if one is needed and allowed. It returns what to wait for, if anything.
func (c *keyCache) refreshFor(id string) <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	known, now := len(c.keys.named(id)) > 0, c.now()
	if known && now.Before(c.freshUntil) {
		return nil
	}
	if c.fetching == nil && c.fetches.AllowN(now, 1) {
		c.fetching = make(chan struct{})
		go c.refresh()
	}
	if known && c.failing {
		return nil // The old key serves, and nobody waits for an issuer that is down.
	}
	return c.fetching
}

// refresh has its own deadline, as it serves every caller that waits.
func (c *keyCache) refresh() {
	ctx, cancel := context.WithTimeout(context.Background(), fetchTimeout)
	defer cancel()
	keys, lifetime, err := fetchKeys(ctx, c.client, c.issuer)
	if err != nil {
		slog.Warn("cannot fetch an issuer's keys", "issuer", c.issuer.URL, "error", err)
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	c.failing = err != nil
	if err == nil {
		c.keys, c.freshUntil = keys, c.now().Add(lifetime)
	}
	close(c.fetching)
	c.fetching = nil
}
