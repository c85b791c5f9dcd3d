package aggregate

import (
	"context"

	"github.com/rollbook/rollbook/internal/event/streams"
)

// Claims returns the unique values that a stream holds. It bypasses the cache.
func (r *Repository[S]) Claims(ctx context.Context, stream streams.Name) ([]string, error) {
	var now Snapshot[S]
	if err := now.CatchUp(ctx, r.Config, stream, ToTheEnd); err != nil {
		return nil, err
	}
	return r.claims(stream.Tenant, now.State), nil
}

// NoClaims is for a kind of stream that holds no unique values.
func NoClaims[S any](string, S) []string { return nil }
