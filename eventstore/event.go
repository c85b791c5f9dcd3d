package eventstore

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
)

// MaxAppendBytes bounds the sum of Event.Size over one append. It keeps every append under
// EventStoreDB's limit of 1 MiB, so that any log can move there.
const MaxAppendBytes = 1_000_000

// FenceType is the type of a fence: an event with no metadata and no data, which only takes up
// a version. A store that cannot claim and append atomically writes one to stop a stalled append
// from landing. Any stream may hold fences, even as its first or only records; readers skip them.
const FenceType = "log.fenced"

// Event is what gets appended. A store keeps every byte and looks into none.
type Event struct {
	ID       uuid.UUID
	Type     string
	Metadata []byte
	Data     []byte
}

// Size is the number of bytes that count towards MaxAppendBytes. As EventStoreDB may, it counts
// the type at two bytes to a character, and the id and framing of each event.
func (e Event) Size() int {
	const framing = 128
	return framing + 2*len(e.Type) + len(e.Metadata) + len(e.Data)
}

// Record is a stored event.
type Record struct {
	Event
	Stream string
	// Version counts from 1 within the stream.
	Version  int64
	Position Position
}

// Append asks for events to be added to one stream.
type Append struct {
	Stream string
	// Expected is the stream's present version: 0 if it is new.
	Expected int64
	Events   []Event
	// Claim lists values that the stream will hold from now on, and that no other stream may hold.
	// Claiming a value that the stream already holds is fine.
	Claim []string
	// Release lists values that the stream gives up. One that it does not hold is left alone.
	Release []string
	// Exclude lists values that no other stream may hold when the events are stored. It fails as a claim does,
	// but the stream does not take them.
	Exclude []string
	// DataKey, unless nil, is the wrapped key that seals the stream. It is stored with the events, or not at all.
	// Only a Store whose StoresKeys is true accepts one.
	DataKey []byte
	// KeyStored, unless nil, is called once this very call has stored DataKey, and before it wakes any follower.
	// It must be quick.
	KeyStored func()
}

// Contested returns the values for which another stream's claim refuses the append.
func (a Append) Contested() []string { return slices.Concat(a.Claim, a.Exclude) }

// Validate refuses an append that no store can take, before it can spoil a batch of others.
func (a Append) Validate() error {
	if len(a.Events) == 0 || a.Expected < 0 {
		return errors.New("an append needs events and an expected version of 0 or more")
	}
	if slices.ContainsFunc(a.Claim, func(value string) bool { return slices.Contains(a.Release, value) }) {
		return errors.New("an append cannot claim and release the same value")
	}
	names, size := slices.Concat([]string{a.Stream}, a.Claim, a.Release, a.Exclude), 0
	for _, event := range a.Events {
		if event.ID == uuid.Nil {
			return errors.New("an event needs an id")
		}
		names = append(names, event.Type)
		size += event.Size()
	}
	for _, name := range names {
		if !ValidName(name) {
			return fmt.Errorf("%q cannot name a stream, an event type or a claim", name)
		}
	}
	if size > MaxAppendBytes {
		return ErrTooLarge
	}
	return nil
}

// ValidName reports whether a stream, an event type or a claim can have this name.
func ValidName(name string) bool {
	const maxBytes = 512
	return name != "" && len(name) <= maxBytes && utf8.ValidString(name) && !strings.Contains(name, "\x00")
}
