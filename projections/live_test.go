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
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// endRun creates a user who is so large that a run of the log ends with them.
func (f fixture) endRun(id string) {
	f.append(id, user.Created{Attributes: freeform.Object{"filling": strings.Repeat("x", runBytes)}})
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

func (k countedKeys) KeysIn(ctx context.Context, tx *pg.Tx, owners []string) (map[string]seal.Key, error) {
	return k.ring.KeysIn(ctx, tx, owners)
}

// watch runs a projector that counts what it decodes, and calls observe with the count and the ids in each batch.
func (f fixture) watch(observe func(decoded *atomic.Int32, ids []string)) (p *Projector, stop func()) {
	var decoded atomic.Int32
	f.Keys = countedKeys{&decoded, f}
	return f.runObserved(func(events []codec.Envelope) {
		var ids []string
		for _, e := range events {
			ids = append(ids, e.Stream.ID)
		}
		observe(&decoded, ids)
	})
}

func TestTheNextBatchIsDecodedAheadUnlessAKeyIsBeingErased(t *testing.T) {
	f := newFixture(t)
	f.append("gone", user.Created{})
	f.projectAll()
	f.append("gone", user.Deleted{})
	f.append("gone", user.Erased{})
	for _, id := range []string{"first", "second", "third"} {
		f.endRun(id)
	}

	var decodedByEach []int32
	p, stop := f.watch(func(decoded *atomic.Int32, ids []string) {
		if slices.Contains(ids, "second") {
			f.eventually(func() bool { return decoded.Load() == 3 })
		}
		decodedByEach = append(decodedByEach, decoded.Load())
	})
	f.await(p)
	stop()
	equal(t, []int32{1, 3}, decodedByEach[:2])
	equal(t, []string{"ada", "first", "second", "third"}, f.sql(userIDs))
}

func TestWhatIsDecodedDuringABatchMakesUpTheNext(t *testing.T) {
	f := newFixture(t)
	f.projectAll()
	f.append("first", user.Created{})
	held := newGate()
	var batches [][]string
	var count *atomic.Int32
	p, stop := f.watch(func(decoded *atomic.Int32, ids []string) {
		if batches = append(batches, ids); len(batches) == 1 {
			count = decoded
			close(held.reached)
			<-held.opened
		}
	})
	<-held.reached
	// A run is handed on before the next is decoded, so all but the last are sure to be waiting.
	for i, id := range []string{"second", "third", "last"} {
		f.append(id, user.Created{})
		f.eventually(func() bool { return count.Load() == int32(i+2) })
	}
	close(held.opened)
	f.await(p)
	stop()
	equal(t, []string{"second", "third"}, batches[1][:2])
}

func TestAnEventThatFailsToDecodeAheadHoldsUpNothingBeforeIt(t *testing.T) {
	f := newFixture(t)
	f.projectAll()
	f.endRun("first")
	f.append("before", user.Created{})
	bad := f.append("bad", user.Created{})
	f.sql(`DELETE FROM data_keys WHERE owner = 'user/acme/bad'`)
	f.ring.Forget("user/acme/bad")

	p, _ := f.run()
	f.eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), "cannot project event "+bad.ID.String()) })
	equal(t, []string{"ada", "before", "first"}, f.sql(userIDs))
}
