package aggregate

import (
	"context"
	"fmt"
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
	// loadedAt is when Load last began a read that reached the stream's end.
	loadedAt time.Time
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
		records, err := c.Log.ReadStreamOmitting(ctx, stream.String(), s.tip.Version, limit, c.Skipped)
		keyRead.Wait()
		if err != nil {
			return err
		}
		if err := s.apply(ctx, c, records); err != nil {
			return err
		}
		if len(records) < limit {
			break
		}
	}
	return nil
}

// apply moves the snapshot past the records that follow it. If it fails, the snapshot is unchanged.
func (s *Snapshot[S]) apply(ctx context.Context, c Config, records []eventstore.Record) error {
	events, err := codec.DecodeOmitting(ctx, c.Keys, records, c.Skipped)
	if err != nil {
		return err
	}
	if last := len(events) - 1; last >= 0 && events[last].Record.Type == c.Skipped {
		// The next event chains on to the hash of this one, which covers its payload.
		if events[last].Record, err = readWhole(ctx, c.Log, events[last].Record); err != nil {
			return err
		}
	}
	for _, e := range events {
		if e.Record.Type != c.Skipped {
			s.State = s.State.Evolve(e.Event, e.Stamp())
		}
		s.Position, s.tip = e.Position, s.tip.After(e.Record)
		s.recordOrigin(e.Origin, e.Version)
	}
	if len(records) > 0 {
		s.tip.Version = records[len(records)-1].Version // It may be a fence, which is no event.
	}
	return nil
}

func readWhole(ctx context.Context, log eventstore.Store, r eventstore.Record) (eventstore.Record, error) {
	found, err := log.ReadStream(ctx, r.Stream, r.Version-1, 1)
	if err != nil {
		return r, err
	}
	if len(found) == 0 {
		return r, fmt.Errorf("%w: it no longer has version %d of %s", eventstore.ErrUnavailable, r.Version, r.Stream)
	}
	return found[0], nil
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
