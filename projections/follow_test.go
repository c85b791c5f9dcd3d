package projections_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections"
)

// endChunk creates a user who is so large that a chunk ends with them.
func endChunk(f projectiontest.Fixture, id string) {
	f.Append(id, user.Created{Attributes: freeform.Object{"filling": strings.Repeat("x", projections.ChunkBytes)}})
}

// countedKeys counts the batches that were decoded.
type countedKeys struct {
	*atomic.Int32
	projectiontest.Fixture
}

func (k countedKeys) Keys(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	k.Add(1)
	return k.Ring.Keys(ctx, owners)
}

func (k countedKeys) KeysIn(ctx context.Context, tx *pg.Tx, owners []string) (map[string]seal.Key, error) {
	return k.Ring.KeysIn(ctx, tx, owners)
}

// watch runs a projector that counts what it decodes, and calls observe with the count and the ids in each batch.
func watch(f projectiontest.Fixture, observe func(decoded *atomic.Int32, ids []string)) (p *projections.Projector, stop func()) {
	var decoded atomic.Int32
	f.Keys = countedKeys{&decoded, f}
	return f.RunObserved(func(events []codec.Envelope) {
		var ids []string
		for _, e := range events {
			ids = append(ids, e.Stream.ID)
		}
		observe(&decoded, ids)
	})
}

func TestTheNextBatchIsDecodedAheadUnlessAKeyIsBeingErased(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("gone", user.Created{})
	f.ProjectAll()
	f.Append("gone", user.Deleted{})
	f.Append("gone", user.Erased{})
	for _, id := range []string{"first", "second", "third"} {
		endChunk(f, id)
	}

	var decodedByEach []int32
	p, stop := watch(f, func(decoded *atomic.Int32, ids []string) {
		if slices.Contains(ids, "second") {
			f.Eventually(func() bool { return decoded.Load() == 3 })
		}
		decodedByEach = append(decodedByEach, decoded.Load())
	})
	f.Await(p)
	stop()
	projectiontest.Equal(t, []int32{1, 3}, decodedByEach[:2])
	projectiontest.Equal(t, []string{"ada", "first", "second", "third"}, f.UserIDs())
}

func TestWhatIsDecodedDuringABatchMakesUpTheNext(t *testing.T) {
	f := projectiontest.New(t)
	f.ProjectAll()
	f.Append("first", user.Created{})
	reached, opened := make(chan struct{}), make(chan struct{})
	var batches [][]string
	var count *atomic.Int32
	p, stop := watch(f, func(decoded *atomic.Int32, ids []string) {
		if batches = append(batches, ids); len(batches) == 1 {
			count = decoded
			close(reached)
			<-opened
		}
	})
	<-reached
	// A chunk is sent before the next is decoded, so all but the last are sure to be waiting.
	for i, id := range []string{"second", "third", "last"} {
		f.Append(id, user.Created{})
		f.Eventually(func() bool { return count.Load() == int32(i+2) })
	}
	close(opened)
	f.Await(p)
	stop()
	projectiontest.Equal(t, []string{"second", "third"}, batches[1][:2])
}

func TestAnEventThatFailsToDecodeAheadHoldsUpNothingBeforeIt(t *testing.T) {
	f := projectiontest.New(t)
	f.ProjectAll()
	endChunk(f, "first")
	f.Append("before", user.Created{})
	bad := f.Append("bad", user.Created{})
	f.SQL(`DELETE FROM data_keys WHERE owner = 'user/acme/bad'`)
	f.Ring.Forget("user/acme/bad")

	p, _ := f.Run()
	f.Eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), "cannot project event "+bad.ID.String()) })
	projectiontest.Equal(t, []string{"ada", "before", "first"}, f.UserIDs())
}
