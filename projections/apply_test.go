package projections

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/expect"
	"github.com/rollbook/rollbook/internal/seal"
)

// endBatch creates a user who is so large that a batch ends with them.
func (f fixture) endBatch(id string) {
	f.append(id, user.Created{Attributes: freeform.Object{"filling": strings.Repeat("x", batchBytes)}})
}

// countedKeys counts the batches that were decoded.
type countedKeys struct {
	*atomic.Int32
	fixture
}

func (k countedKeys) Keys(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	k.Add(1)
	return k.ring.Keys(ctx, owners)
}

func (k countedKeys) KeysIn(ctx context.Context, tx *database.Tx, owners []string) (map[string]seal.Key, error) {
	return k.ring.KeysIn(ctx, tx, owners)
}

func TestTheNextBatchIsDecodedAheadUnlessAKeyIsBeingErased(t *testing.T) {
	f := newFixture(t)
	f.append("gone", user.Created{})
	f.projectAll()
	start, err := f.Log.Head(t.Context())
	expect.NoError(t, err)
	f.append("gone", user.Deleted{})
	f.append("gone", user.Erased{})
	for _, id := range []string{"first", "second", "third"} {
		f.endBatch(id)
	}
	records, err := f.Log.ReadAll(t.Context(), start, 10)
	expect.NoError(t, err)

	var decoded atomic.Int32
	f.Keys = countedKeys{&decoded, f}
	p, err := Open(t.Context(), f.Config)
	expect.NoError(t, err)
	var decodedByEach []int32
	p.batches, p.observe = f.Pool, func(events []codec.Envelope) {
		if slices.ContainsFunc(events, func(e codec.Envelope) bool { return e.Stream.ID == "second" }) {
			f.eventually(func() bool { return decoded.Load() == 3 })
		}
		decodedByEach = append(decodedByEach, decoded.Load())
	}
	expect.NoError(t, p.project(t.Context(), eventstore.Batch{Records: records, Through: records[len(records)-1].Position}))
	equal(t, []int32{1, 3, 3}, decodedByEach)
	equal(t, []string{"ada", "first", "second", "third"}, f.sql(userIDs))
}

func TestAnEventThatFailsToDecodeAheadHoldsUpNothingBeforeIt(t *testing.T) {
	f := newFixture(t)
	f.projectAll()
	f.endBatch("first")
	f.append("before", user.Created{})
	bad := f.append("bad", user.Created{})
	f.sql(`DELETE FROM data_keys WHERE owner = 'user/acme/bad'`)
	f.ring.Forget("user/acme/bad")

	p, _ := f.run()
	f.eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), "cannot project event "+bad.ID.String()) })
	equal(t, []string{"ada", "before", "first"}, f.sql(userIDs))
}
