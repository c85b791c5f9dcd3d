package postgres

import (
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// commitState is the part of the log that one group of appends depends on. It checks the appends one
// after the other in memory, so that a loser does not fail its group.
type commitState struct {
	head     int64
	versions map[string]int64     // by stream
	stored   map[slot]storedEvent // only where an append would put its last event
	// These give the stream that holds each claimed value, or "" for none: now, and before the group.
	holders, storedHolders map[string]string
	hasKey                 map[string]bool // by stream, only for those that bring a key

	// These are to be written.
	records  []eventstore.Record
	withKeys []eventstore.Append
}

type slot struct {
	stream  string
	version int64
}

type storedEvent struct {
	id       uuid.UUID
	position int64
}

func newCommitState(appends int) *commitState {
	return &commitState{
		versions:      make(map[string]int64, appends),
		stored:        make(map[slot]storedEvent, appends),
		holders:       make(map[string]string, appends),
		storedHolders: map[string]string{},
		hasKey:        map[string]bool{},
		records:       make([]eventstore.Record, 0, appends),
	}
}

func lastSlot(a eventstore.Append) slot {
	return slot{stream: a.Stream, version: a.Expected + int64(len(a.Events))}
}

// apply accepts or refuses an append. A retry of one that is stored gets its position again.
func (c *commitState) apply(a eventstore.Append) (eventstore.Position, error) {
	last, lastID := lastSlot(a), a.Events[len(a.Events)-1].ID
	if found := c.stored[last]; found.id == lastID {
		return toPosition(found.position), nil
	}
	if c.versions[a.Stream] != a.Expected {
		return eventstore.Position{}, eventstore.ErrWrongVersion
	}
	if a.DataKey != nil && c.hasKey[a.Stream] {
		return eventstore.Position{}, eventstore.ErrKeyExists
	}
	var taken []string
	for _, value := range a.Contested() {
		if holder := c.holders[value]; holder != "" && holder != a.Stream {
			taken = append(taken, value)
		}
	}
	if len(taken) > 0 {
		return eventstore.Position{}, &eventstore.ClaimedError{Values: taken}
	}

	if a.DataKey != nil {
		c.hasKey[a.Stream] = true
		c.withKeys = append(c.withKeys, a)
	}
	for _, value := range a.Claim {
		c.holders[value] = a.Stream
	}
	for _, value := range a.Release {
		if c.holders[value] == a.Stream {
			c.holders[value] = ""
		}
	}
	for _, event := range a.Events {
		c.head++
		c.versions[a.Stream]++
		c.records = append(c.records, eventstore.Record{
			Event: event, Stream: a.Stream, Version: c.versions[a.Stream], Position: toPosition(c.head),
		})
	}
	c.stored[last] = storedEvent{id: lastID, position: c.head}
	return toPosition(c.head), nil
}
