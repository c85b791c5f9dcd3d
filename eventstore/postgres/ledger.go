package postgres

import (
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/eventstore"
)

// ledger is the part of the log that one group of appends depends on. It judges the appends one
// after the other in memory, so that a loser does not fail its group.
type ledger struct {
	head      int64
	versions  map[string]int64  // by stream
	occupants map[slot]occupant // only where an append would put its last event
	holders   map[string]string // stream by claimed value

	records       []eventstore.Record
	changedClaims map[string]string // the new holder by value, or "" for none
}

type slot struct {
	stream  string
	version int64
}

type occupant struct {
	id       uuid.UUID
	position int64
}

type outcome struct {
	position eventstore.Position
	err      error
}

func newLedger() *ledger {
	return &ledger{
		versions:      map[string]int64{},
		occupants:     map[slot]occupant{},
		holders:       map[string]string{},
		changedClaims: map[string]string{},
	}
}

func lastSlot(a eventstore.Append) slot {
	return slot{stream: a.Stream, version: a.Expected + int64(len(a.Events))}
}

func (l *ledger) admit(a eventstore.Append) outcome {
	last, lastID := lastSlot(a), a.Events[len(a.Events)-1].ID
	if found := l.occupants[last]; found.id == lastID {
		return outcome{position: position(found.position)}
	}
	if l.versions[a.Stream] != a.Expected {
		return outcome{err: eventstore.ErrWrongVersion}
	}
	for _, value := range a.Claim {
		if holder := l.holders[value]; holder != "" && holder != a.Stream {
			return outcome{err: eventstore.ErrClaimed}
		}
	}

	for _, value := range a.Claim {
		l.holders[value], l.changedClaims[value] = a.Stream, a.Stream
	}
	for _, value := range a.Release {
		if l.holders[value] == a.Stream {
			l.holders[value], l.changedClaims[value] = "", ""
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
	return outcome{position: position(l.head)}
}
