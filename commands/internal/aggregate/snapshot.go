package aggregate

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

const (
	// ToTheEnd makes CatchUp read all of a stream.
	ToTheEnd = math.MaxInt64
	pageSize = 64
)

// Snapshot is a stream as far as this instance has seen it.
type Snapshot[S State[S]] struct {
	State    S
	tip      codec.Tip
	time     time.Time
	Position eventstore.Position
	// operations holds, for each keyed operation, the version of its last event.
	operations map[uuid.UUID]int64
}

// CatchUp reads the stream's further events, up to a version.
func (s *Snapshot[S]) CatchUp(ctx context.Context, c Config, stream streams.Name, until int64) error {
	var keyRead sync.WaitGroup
	if s.tip.Version == 0 && stream.Kind.HasKey() {
		// This only warms the ring's cache while the stream is read. Decode reports any failure.
		keyRead.Go(func() { _, _ = c.Keys.Key(ctx, stream.String()) })
	}
	for s.tip.Version < until {
		limit := int(min(pageSize, until-s.tip.Version))
		records, err := c.Log.ReadStream(ctx, stream.String(), s.tip.Version, limit)
		keyRead.Wait()
		if err != nil {
			return err
		}
		events, err := codec.Decode(ctx, c.Keys, records)
		if err != nil {
			return err
		}
		for _, e := range events {
			s.State, s.Position = s.State.Evolve(e.Event, e.Stamp()), e.Position
			s.recordOrigin(e.Origin, e.Version)
		}
		for _, r := range records {
			s.tip = s.tip.After(r)
		}
		if len(records) < limit {
			break
		}
	}
	return nil
}

// isEmpty reports whether the stream has no events. It may have fences.
func (s *Snapshot[S]) isEmpty() bool { return s.tip.Hash == nil }

func (s *Snapshot[S]) recordOrigin(origin codec.Origin, version int64) {
	s.time = origin.Time
	if origin.Operation == uuid.Nil {
		return
	}
	if s.operations == nil {
		s.operations = map[uuid.UUID]int64{}
	}
	s.operations[origin.Operation] = version
}

func (s *Snapshot[S]) outcome(refusal error) Outcome[S] {
	return Outcome[S]{State: s.State, Time: s.time, Position: s.Position, Refusal: refusal}
}

// weight estimates the snapshot's bytes in memory.
func (s *Snapshot[S]) weight() uint32 {
	const fixed, perJSONByte, perOperation = 512, 3, 40
	text, _ := compactjson.Marshal(s.State) // The state came from JSON.
	return uint32(fixed + perJSONByte*len(text) + perOperation*len(s.operations))
}
