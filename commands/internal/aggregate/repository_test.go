package aggregate

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// slowLog counts its reads, which find nothing new.
type slowLog struct {
	eventstore.Store
	reads int
}

func (l *slowLog) ReadStreamOmitting(context.Context, string, int64, int, string) ([]eventstore.Record, error) {
	l.reads++
	time.Sleep(50 * time.Millisecond)
	return nil, nil
}

func TestQueuedLoadsShareARead(t *testing.T) {
	log := &slowLog{}
	r := New(Config{Log: log}, NoClaims[user.User])
	var stream streams.Name
	r.cache.Set(stream, &Snapshot[user.User]{tip: codec.Tip{Version: 2}})
	load := func() {
		if _, err := r.Load(t.Context(), stream); err != nil {
			t.Error(err)
		}
	}

	const callers = 200
	var loads sync.WaitGroup
	for range callers {
		loads.Go(load)
	}
	loads.Wait()
	shared := log.reads
	if shared > callers/2 {
		t.Errorf("%d calls made %d reads", callers, shared)
	}
	load()
	if log.reads != shared+1 {
		t.Error("a later call did not read the log")
	}
}
