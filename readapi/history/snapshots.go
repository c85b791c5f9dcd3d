package history

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/rollbook/rollbook/internal/cache"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

const (
	// snapshotInterval is the number of events between two snapshots of a stream.
	snapshotInterval = 64
	snapshotLifetime = 10 * time.Minute
	maxCacheBytes    = 32 << 20
	maxStreamBytes   = 4 << 20
)

// snapshotCache keeps the snapshots that replays pass, so that the next page need not start from version 1.
// They hold personal data, so they stay in memory: a cursor is only a position.
type snapshotCache struct {
	// Each list is ordered by version and never changed in place. If two replays race, a snapshot may be lost.
	byStream *cache.Cache[streams.Name, []cachedSnapshot]
}

type cachedSnapshot struct {
	snapshot
	bytes uint32
}

func newSnapshotCache() snapshotCache {
	return snapshotCache{cache.New(cache.Options[streams.Name, []cachedSnapshot]{
		MaxWeight: maxCacheBytes,
		Weigh:     func(_ streams.Name, list []cachedSnapshot) uint32 { return totalBytes(list) },
		Lifetime:  snapshotLifetime,
	})}
}

func totalBytes(list []cachedSnapshot) (total uint32) {
	for _, s := range list {
		total += s.bytes
	}
	return total
}

func (c snapshotCache) add(stream streams.Name, s snapshot) {
	list, _ := c.byStream.Get(stream)
	if _, found := search(list, s); found {
		return
	}
	added := cachedSnapshot{snapshot: s, bytes: s.state.estimateBytes()}
	if totalBytes(list)+added.bytes > maxStreamBytes {
		list = everyOther(list)
	}
	i, _ := search(list, s)
	c.byStream.Set(stream, slices.Concat(list[:i], []cachedSnapshot{added}, list[i:]))
}

func search(list []cachedSnapshot, s snapshot) (index int, found bool) {
	return slices.BinarySearchFunc(list, s.events, func(c cachedSnapshot, events int) int {
		return cmp.Compare(c.events, events)
	})
}

func everyOther(list []cachedSnapshot) (kept []cachedSnapshot) {
	for i := 1; i < len(list); i += 2 {
		kept = append(kept, list[i])
	}
	return kept
}

// estimateBytes takes the length of the state's JSON for the memory that it refers to.
func (s state) estimateBytes() uint32 {
	const structBytes = 2 << 10
	user, _ := json.Marshal(s.user)
	account, _ := json.Marshal(s.shared)
	return uint32(structBytes + len(user) + len(account))
}

// lastSnapshot returns the latest cached snapshot that is usable and still valid, or else the stream's start.
func (s *Service) lastSnapshot(ctx context.Context, stream streams.Name, usable func(snapshot) bool) (snapshot, error) {
	list, _ := s.snapshots.byStream.Get(stream)
	for _, cached := range slices.Backward(list) {
		if !usable(cached.snapshot) {
			continue
		}
		valid, err := s.isValid(ctx, stream, cached.snapshot)
		if err != nil || valid {
			return cached.snapshot, err
		}
		s.snapshots.byStream.Remove(stream)
		break
	}
	return snapshot{}, nil
}

// isValid asks the log and the key table, not this instance's memory. So a snapshot outlives neither a restore
// or failover that replaced its events, nor an erasure on any instance.
func (s *Service) isValid(ctx context.Context, stream streams.Name, at snapshot) (bool, error) {
	last, err := s.log.ReadStream(ctx, stream.String(), at.tip.Version-1, 1)
	if err != nil || len(last) == 0 {
		return false, logError(err)
	}
	if last[0].Position != at.position || !bytes.Equal(codec.Hash(last[0]), at.tip.Hash) {
		return false, nil
	}
	keys, err := s.keys.Keys(ctx, slices.Collect(maps.Keys(at.erased)))
	if err != nil {
		return false, err
	}
	for owner, wasErased := range at.erased {
		if _, exists := keys[owner]; exists == wasErased {
			return false, nil
		}
	}
	return true, nil
}
