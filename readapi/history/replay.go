package history

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// snapshot is a stream's state after some of its events. It is immutable. The zero snapshot is the stream's start.
type snapshot struct {
	state state
	// events counts the events that were applied. tip and position are those of the last one.
	events   int
	tip      codec.Tip
	position Position
	// latest is the highest time of any of the events.
	latest time.Time
	// erased says, for the owner of each data key that the events needed, whether the key was gone.
	erased map[string]bool
}

func (s snapshot) after(e codec.Envelope) snapshot {
	s.state = s.state.after(e)
	s.events++
	s.tip = s.tip.After(e.Record)
	s.position = e.Position
	if e.Time.After(s.latest) {
		s.latest = e.Time
	}
	if _, known := s.erased[e.Key]; !known && e.Key != "" {
		erased := map[string]bool{e.Key: isRedacted(e)}
		maps.Copy(erased, s.erased)
		s.erased = erased
	}
	return s
}

func (s snapshot) hasErasures() bool {
	return slices.Contains(slices.Collect(maps.Values(s.erased)), true)
}

func isRedacted(e codec.Envelope) bool {
	_, redacted := e.Event.(domain.Redacted)
	return redacted
}

// step is an event with the states on both sides of it.
type step struct {
	event         codec.Envelope
	before, after state
}

// replay hands visit the events of a stream that follow a snapshot, oldest first, until it returns false.
// It refuses a broken hash chain, because a past that lacks an event would be wrong.
func (s *Service) replay(ctx context.Context, stream streams.Name, at snapshot, visit func(step) (bool, error)) error {
	const batchSize = 64
	for version := at.tip.Version; ; {
		records, err := s.log.ReadStream(ctx, stream.String(), version, batchSize)
		if err != nil || len(records) == 0 {
			return logError(err)
		}
		version = records[len(records)-1].Version
		events, err := s.decode(ctx, records)
		if errors.Is(err, seal.ErrBroken) {
			return tampered(fmt.Sprintf("an event of %q", stream))
		}
		if err != nil {
			return err
		}
		for _, e := range events {
			if !bytes.Equal(e.Previous, at.tip.Hash) {
				return tampered(fmt.Sprintf("an event before version %d of %q", e.Version, stream))
			}
			before := at.state
			at = at.after(e)
			if at.events%snapshotInterval == 0 {
				s.snapshots.add(stream, at)
			}
			if more, err := visit(step{event: e, before: before, after: at.state}); err != nil || !more {
				return err
			}
		}
	}
}
