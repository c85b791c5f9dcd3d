package postgres

import (
	"slices"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// ledger is the part of the log that one group of appends depends on. It judges the appends one
// after the other in memory, so that a loser does not fail its group.
type ledger struct {
	head      int64
	versions  map[string]int64  // by stream
	occupants map[slot]occupant // only where an append would put its last event
	// These give the stream that holds each claimed value, or "" for none: now, and before the group.
	holders, storedHolders map[string]string

	records []eventstore.Record
}

type slot struct {
	stream  string
	version int64
}

type occupant struct {
	id       uuid.UUID
	position int64
}

func newLedger(appends int) *ledger {
	return &ledger{
		versions:      make(map[string]int64, appends),
		occupants:     make(map[slot]occupant, appends),
		holders:       make(map[string]string, appends),
		storedHolders: map[string]string{},
		records:       make([]eventstore.Record, 0, appends),
	}
}

// fitEmptyLog reports whether each append opens a stream, and none stands in the way of another.
func fitEmptyLog(appends []eventstore.Append) bool {
	streams, values := make(map[string]bool, len(appends)), make(map[string]bool, len(appends))
	for _, a := range appends {
		if a.Expected != 0 || streams[a.Stream] || slices.ContainsFunc(a.Claim, func(value string) bool { return values[value] }) {
			return false
		}
		streams[a.Stream] = true
		for _, value := range a.Claim {
			values[value] = true
		}
	}
	return true
}

func lastSlot(a eventstore.Append) slot {
	return slot{stream: a.Stream, version: a.Expected + int64(len(a.Events))}
}

func (l *ledger) admit(a eventstore.Append) (eventstore.Position, error) {
	last, lastID := lastSlot(a), a.Events[len(a.Events)-1].ID
	if found := l.occupants[last]; found.id == lastID {
		return position(found.position), nil
	}
	if l.versions[a.Stream] != a.Expected {
		return eventstore.Position{}, eventstore.ErrWrongVersion
	}
	for _, value := range a.Claim {
		if holder := l.holders[value]; holder != "" && holder != a.Stream {
			return eventstore.Position{}, eventstore.ErrClaimed
		}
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
	l.occupants[last] = occupant{id: lastID, position: l.head}
	return position(l.head), nil
}
