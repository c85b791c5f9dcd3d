// Package waitroom bounds what the server holds while it waits for its clients. A slow client is
// left alone while there is room, and is the first to go when there is none.
package waitroom

import (
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// The two values of Seat.due that are no time.
const (
	excused = math.MaxInt64
	evicted = math.MaxInt64 - 1
)

var epoch = time.Now()

func now() int64 { return int64(time.Since(epoch)) }

// Guest is whoever has a Seat.
type Guest interface {
	// Evict makes the guest stop waiting. It runs under the Room's lock, so never after Leave has returned.
	Evict()
}

// Seat is a share of one Room at a time. Its guest does not use it from two goroutines at once.
type Seat struct {
	Guest Guest

	due        atomic.Int64
	weight     int
	prev, next *Seat
}

// Expect says that the client has this long to act, after which the seat may be given away.
func (s *Seat) Expect(within time.Duration) { s.due.CompareAndSwap(excused, now()+int64(within)) }

// Excuse says that it is the server's turn, so the seat is safe. It returns the time that was left, and false if it is too late.
func (s *Seat) Excuse() (left time.Duration, kept bool) {
	due := s.due.Load()
	if due == evicted || !s.due.CompareAndSwap(due, excused) {
		return 0, false
	}
	return time.Duration(due - now()), true
}

// Room holds seats up to a total weight.
type Room struct {
	mu   sync.Mutex
	free int
	// ring links the seats, oldest first.
	ring Seat
}

// New returns an empty Room.
func New(size int) *Room {
	r := &Room{free: size}
	r.ring.prev, r.ring.next = &r.ring, &r.ring
	return r
}

// Take enters a seat, excused, or changes its weight. If need be it evicts those who are overdue, oldest first.
// It reports false if that is not enough, or if the seat itself was evicted and has not left since.
func (r *Room) Take(s *Seat, weight int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.due.Load() == evicted {
		return false
	}
	for other := r.ring.next; r.free < weight-s.weight; {
		if other == &r.ring {
			return false
		}
		other = r.evictOverdue(other, s)
	}
	r.set(s, weight)
	return true
}

// evictOverdue evicts the first overdue seat from one on, and returns where to go on.
func (r *Room) evictOverdue(from, but *Seat) *Seat {
	moment := now()
	for s := from; s != &r.ring; s = s.next {
		if due := s.due.Load(); s != but && due <= moment && s.due.CompareAndSwap(due, evicted) {
			next := s.next
			r.remove(s)
			s.Guest.Evict()
			return next
		}
	}
	return &r.ring
}

// Squeeze enters a seat even if the Room is full, for a guest who cannot be turned away.
func (r *Room) Squeeze(s *Seat, weight int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.set(s, weight)
}

// Leave gives a seat up, if it was not lost already. It can then be taken again.
func (r *Room) Leave(s *Seat) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.next != nil {
		r.remove(s)
	}
	s.due.Store(excused)
}

func (r *Room) set(s *Seat, weight int) {
	if s.next == nil {
		s.prev, s.next = r.ring.prev, &r.ring
		s.prev.next, s.next.prev = s, s
		s.due.Store(excused)
	}
	r.free -= weight - s.weight
	s.weight = weight
}

func (r *Room) remove(s *Seat) {
	s.prev.next, s.next.prev = s.next, s.prev
	r.free += s.weight
	s.prev, s.next, s.weight = nil, nil, 0
}
