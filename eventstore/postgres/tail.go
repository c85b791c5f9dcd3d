package postgres

import (
	"slices"
	"sync"

	"github.com/rollbook/rollbook/eventstore"
)

// The tail holds all that an import has in flight, and what the reactions have let gather behind that.
const (
	tailBytes  = 4 << 20
	tailLength = 5000
)

// tail remembers the last records that this instance committed, so that a follower who keeps up
// needs no query, and wakes followers when the log moves.
type tail struct {
	mu      sync.Mutex
	records []eventstore.Record // consecutive
	bytes   int
	head    int64 // the latest position heard of
	moved   chan struct{}
}

func newTail() *tail { return &tail{moved: make(chan struct{})} }

// since returns the remembered records that directly follow a position, whether the log is known
// to go on past it, and a channel that closes when the log next moves.
func (t *tail) since(after int64) (records []eventstore.Record, behind bool, moved <-chan struct{}) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.records) > 0 {
		if i := after + 1 - fromPosition(t.records[0].Position); i >= 0 && i < int64(len(t.records)) {
			records = slices.Clip(t.records[i:])
		}
	}
	return records, t.head > after, t.moved
}

func (t *tail) latest() int64 {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.head
}

// announce notes a head that was heard of by notification.
func (t *tail) announce(head int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if head > t.head {
		t.move(head)
	}
}

// publish adds the records that this instance has committed, which leave the log at head.
func (t *tail) publish(head int64, records []eventstore.Record) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if n := len(t.records); n > 0 && fromPosition(t.records[n-1].Position) != head-int64(len(records)) {
		t.records, t.bytes = nil, 0
	}
	for _, r := range records {
		t.records = append(t.records, r)
		t.bytes += r.Size()
	}
	for t.bytes > tailBytes || len(t.records) > tailLength {
		t.bytes -= t.records[0].Size()
		t.records = t.records[1:]
	}
	t.move(head)
}

func (t *tail) move(head int64) {
	t.head = max(t.head, head)
	close(t.moved)
	t.moved = make(chan struct{})
}
