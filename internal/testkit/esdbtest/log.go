package esdbtest

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
)

// An append expects a stream's last revision, or one of these.
const (
	noStream     = -1
	anyRevision  = -2
	streamExists = -4
)

// recordOverhead is what an event takes up in the log besides its content.
const recordOverhead = 97

var (
	errWrongRevision = errors.New("wrong expected revision")
	errTombstoned    = errors.New("the stream is tombstoned")
)

// log only grows or is replaced, so a slice that it hands out can be read without its lock.
type log struct {
	mu         sync.Mutex
	all        []*event
	streams    map[string][]*event
	tombstoned map[string]bool
	recent     map[uuid.UUID]*event // the server's memory cache of event ids
	end        uint64
	appends    int
	grown      chan struct{} // closed and replaced by each append
}

func newLog() *log {
	l := &log{streams: map[string][]*event{}, tombstoned: map[string]bool{}, recent: map[uuid.UUID]*event{}, grown: make(chan struct{})}
	l.end = recordOverhead
	// Only the events of an explicit transaction, which gRPC cannot make, have a commit position apart from their prepare position.
	l.add("$user-admin", systemEvent("$UserCreated"), systemEvent("$UserUpdated"))
	for _, e := range l.all {
		e.position.commit = l.end
	}
	l.end += recordOverhead
	return l
}

func systemEvent(kind string) *event {
	return &event{id: uuid.New(), kind: kind, contentType: "application/json", data: []byte("{}")}
}

// append writes events, unless they are there already. It returns the stream up to the last of them,
// or with errWrongRevision the whole stream.
func (l *log) append(stream string, expected int64, events []*event) ([]*event, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.tombstoned[stream] {
		return nil, errTombstoned
	}
	stored := l.streams[stream]
	current := int64(len(stored)) - 1
	switch {
	case expected == streamExists && current == noStream, expected > current:
		return stored, errWrongRevision
	case expected == anyRevision, expected == streamExists:
		if len(events) == 0 {
			break
		}
		if first := l.recent[events[0].id]; first != nil && first.stream == stream {
			return repeated(stored, int(first.revision), events)
		}
	case expected < current:
		return repeated(stored, int(expected+1), events)
	}
	l.add(stream, events...)
	upTo := l.streams[stream]
	if len(events) > 0 {
		l.addNoise(events[len(events)-1])
	}
	return upTo, nil
}

// repeated accepts events whose ids, whatever their content, are those stored from a revision on.
func repeated(stored []*event, from int, events []*event) ([]*event, error) {
	end := from + len(events)
	if len(events) == 0 || end > len(stored) || !slices.EqualFunc(stored[from:end], events, func(a, b *event) bool { return a.id == b.id }) {
		return stored, errWrongRevision
	}
	return stored[:end], nil
}

func (l *log) add(stream string, events ...*event) {
	for _, e := range events {
		e.stream, e.revision, e.created = stream, uint64(len(l.streams[stream])), time.Now()
		e.position = position{commit: l.end, prepare: l.end}
		l.end += uint64(recordOverhead + len(stream) + e.size())
		e.end = l.end
		l.all = append(l.all, e)
		l.streams[stream] = append(l.streams[stream], e)
		l.recent[e.id] = e
	}
	close(l.grown)
	l.grown = make(chan struct{})
}

// addNoise mixes into $all what the server and its operators write: links, stream metadata, statistics and epochs.
func (l *log) addNoise(last *event) {
	switch l.appends++; l.appends % 8 {
	case 1, 5:
		link := systemEvent("$>")
		link.contentType, link.data, link.target = "application/octet-stream", fmt.Appendf(nil, "%d@%s", last.revision, last.stream), last
		l.add("$et-"+last.kind, link)
	case 2:
		l.add("$$"+last.stream, systemEvent("$metadata"))
	case 3:
		l.add("$stats-"+host, systemEvent("$statsCollected"))
	case 6:
		l.addEpoch()
	}
}

// tombstone closes a stream for good. Its events stay in $all.
func (l *log) tombstone(stream string) position {
	l.mu.Lock()
	defer l.mu.Unlock()
	marker := systemEvent("$streamDeleted")
	l.add(stream, marker)
	l.tombstoned[stream] = true
	return marker.position
}

func (l *log) forgetRecent() {
	l.mu.Lock()
	defer l.mu.Unlock()
	clear(l.recent)
}

func (l *log) readStream(stream string) (events []*event, tombstoned bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.streams[stream], l.tombstoned[stream]
}

// readAll also returns a channel that is closed once there is more.
func (l *log) readAll() ([]*event, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.all, l.grown
}
