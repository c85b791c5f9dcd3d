package postgres

import (
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// ledger is the part of the log that one group of appends depends on. It checks the appends one
// after the other in memory, so that a loser does not fail its group.
type ledger struct {
	head     int64
	versions map[string]int64     // by stream
	stored   map[slot]storedEvent // only where an append would put its last event
	// These give the stream that holds each claimed value, or "" for none: now, and before the group.
	holders, storedHolders map[string]string
	hasKey                 map[string]bool // by stream, only for those that bring a key

	// These are to be written.
	records   []eventstore.Record
	keyOwners []string
	keys      [][]byte
}

type slot struct {
	stream  string
	version int64
}

type storedEvent struct {
	id       uuid.UUID
	position int64
}

func newLedger(appends int) *ledger {
	return &ledger{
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
func (l *ledger) apply(a eventstore.Append) (eventstore.Position, error) {
	last, lastID := lastSlot(a), a.Events[len(a.Events)-1].ID
	if found := l.stored[last]; found.id == lastID {
		return position(found.position), nil
	}
	if l.versions[a.Stream] != a.Expected {
		return eventstore.Position{}, eventstore.ErrWrongVersion
	}
	if a.DataKey != nil && l.hasKey[a.Stream] {
		return eventstore.Position{}, eventstore.ErrKeyExists
	}
	var taken []string
	for _, value := range a.Claim {
		if holder := l.holders[value]; holder != "" && holder != a.Stream {
			taken = append(taken, value)
		}
	}
	if len(taken) > 0 {
		return eventstore.Position{}, &eventstore.ClaimedError{Values: taken}
	}

	if a.DataKey != nil {
		l.hasKey[a.Stream] = true
		l.keyOwners = append(l.keyOwners, a.Stream)
		l.keys = append(l.keys, a.DataKey)
	}
	for _, value := range a.Claim {
		l.holders[value] = a.Stream
	}
	for _, value := range a.Release {
		if l.holders[value] == a.Stream {
			l.holders[value] = ""
		}
	}
	for _, event := range a.Events {
		l.head++
		l.versions[a.Stream]++
		l.records = append(l.records, eventstore.Record{
			Event: event, Stream: a.Stream, Version: l.versions[a.Stream], Position: position(l.head),
		})
	}
	l.stored[last] = storedEvent{id: lastID, position: l.head}
	return position(l.head), nil
}
