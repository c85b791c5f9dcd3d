package accesslog

import (
	"hash/maphash"
	"sync"
	"time"

	"github.com/google/uuid"
)

const (
	// maxRowWeight keeps a row quick to read. An entry weighs one, and one more for each of its users.
	maxRowWeight = 512
	// Past maxWeight, or with an entry older than maxDelay, requests wait for the buffer to be written.
	maxWeight = 200_000
	maxDelay  = 5 * time.Second
	// repeatWindow is how long AddUnlessRepeat remembers an entry, at most.
	repeatWindow = time.Minute
)

// rowKey is what decides the row of an entry.
type rowKey struct {
	Source
	owner  string
	second int64
}

// row holds entries of one source and second. Its id makes it safe to write twice.
type row struct {
	rowKey
	id     uuid.UUID
	items  []item
	weight int
}

// item is the stored form of what an entry does not share with the others of its row.
type item struct {
	Microsecond int      `json:"t"`
	RequestID   string   `json:"r,omitzero"`
	Users       []string `json:"u,omitempty"`
	Count       int      `json:"n,omitzero"`
}

// Buffer holds the entries that are not yet written. It does not depend on a database, and so outlives a failover.
// The zero Buffer is empty.
type Buffer struct {
	mu sync.Mutex
	// rows are in the order of their first entries. Those in open may still grow.
	rows   []*row
	open   map[rowKey]*row
	weight int
	// waitingSince is zero while there are no rows.
	waitingSince time.Time

	recent      map[uint64]bool
	recentSince time.Time
	failures    failureBudget
}

// Add buffers an entry. It never fails, so Log.AwaitRoom must come before the work that the entry records.
func (b *Buffer) Add(e Entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if e.Actor != Anonymous || b.failures.admit(e) {
		b.add(e)
	}
}

var repeatSeed = maphash.MakeSeed()

// AddUnlessRepeat is Add for a page that polls. It drops an entry with the source and the users of a recent one.
func (b *Buffer) AddUnlessRepeat(e Entry) {
	var hash maphash.Hash
	hash.SetSeed(repeatSeed)
	maphash.WriteComparable(&hash, e.Source)
	for _, id := range e.Users {
		maphash.WriteComparable(&hash, id)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if e.Time.Sub(b.recentSince) > repeatWindow {
		b.recent, b.recentSince = map[uint64]bool{}, e.Time
	}
	if !b.recent[hash.Sum64()] {
		b.recent[hash.Sum64()] = true
		b.add(e)
	}
}

func (b *Buffer) add(e Entry) {
	if len(b.rows) == 0 {
		b.waitingSince = time.Now()
	}
	if b.open == nil {
		b.open = map[rowKey]*row{}
	}
	key := rowKey{Source: e.Source, owner: e.owner(), second: e.Time.Unix()}
	r := b.open[key]
	if r == nil || r.weight >= maxRowWeight {
		r = &row{rowKey: key, id: uuid.Must(uuid.NewV7())}
		b.open[key], b.rows = r, append(b.rows, r)
	}
	r.items = append(r.items, item{e.Time.Nanosecond() / 1000, e.RequestID, e.Users, e.Count})
	r.weight += 1 + len(e.Users)
	b.weight += 1 + len(e.Users)
}

func (b *Buffer) isBehind() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.weight > maxWeight || len(b.rows) > 0 && time.Since(b.waitingSince) > maxDelay
}

// closeRows returns the rows to write, which stay in the buffer until they are dropped.
// The counts of failed sign-ins are among them if their window is over, or if withCounts is set.
func (b *Buffer) closeRows(now time.Time, withCounts bool) []*row {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failures.renew(now) || withCounts {
		for _, e := range b.failures.takeCounts() {
			b.add(e)
		}
	}
	b.open = nil
	return b.rows
}

// drop removes the first n rows, which closeRows returned at a time.
func (b *Buffer) drop(n int, closedAt time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, r := range b.rows[:n] {
		b.weight -= r.weight
	}
	b.rows, b.waitingSince = append([]*row(nil), b.rows[n:]...), closedAt
}

// Len returns how many entries wait.
func (b *Buffer) Len() (n int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, r := range b.rows {
		n += len(r.items)
	}
	return n
}
