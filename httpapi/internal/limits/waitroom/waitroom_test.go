package waitroom

import (
	"testing"
	"testing/synctest"
	"time"
)

type guest struct {
	Seat
	evictions int
}

func (g *guest) Evict() { g.evictions++ }

func newGuest() *guest {
	g := &guest{}
	g.Guest = g
	return g
}

func expect[T comparable](t *testing.T, what string, want, got T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func TestOnlyTheOverdueMakeRoomAndOnlyAsManyAsNeeded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		room := New(4)
		served, punctual, late, later, newcomer := newGuest(), newGuest(), newGuest(), newGuest(), newGuest()
		evictions := func() [4]int { return [4]int{served.evictions, punctual.evictions, late.evictions, later.evictions} }
		for _, g := range []*guest{served, punctual, late, later} {
			expect(t, "a seat within the size", true, room.Take(&g.Seat, 1))
			g.Expect(time.Second)
		}
		expect(t, "a seat while nobody is overdue", false, room.Take(&newcomer.Seat, 1))

		time.Sleep(2 * time.Second)
		left, kept := served.Excuse()
		expect(t, "the time left", -time.Second, left)
		expect(t, "an overdue seat that nobody needed", true, kept)
		punctual.Excuse()
		punctual.Expect(time.Second)
		expect(t, "a seat while two are overdue", true, room.Take(&newcomer.Seat, 1))
		expect(t, "evictions", [4]int{0, 0, 1, 0}, evictions())

		late.Expect(time.Hour)
		_, kept = late.Excuse()
		expect(t, "an evicted seat", false, kept)
		expect(t, "growth of an evicted seat", false, room.Take(&late.Seat, 1))
		expect(t, "growth at one's own cost", false, room.Take(&later.Seat, 2))
		expect(t, "growth at another's", true, room.Take(&newcomer.Seat, 2))
		expect(t, "evictions", [4]int{0, 0, 1, 1}, evictions())

		for _, g := range []*guest{served, punctual, late, later, newcomer} {
			room.Leave(&g.Seat)
		}
		expect(t, "more than the whole room", false, room.Take(&late.Seat, 5))
		expect(t, "the whole room", true, room.Take(&late.Seat, 4))
	})
}

func TestASqueezedSeatCountsAgainstNewcomers(t *testing.T) {
	room, first, squeezed, newcomer := New(1), newGuest(), newGuest(), newGuest()
	room.Take(&first.Seat, 1)
	room.Squeeze(&squeezed.Seat, 1)
	room.Leave(&first.Seat)
	expect(t, "a seat", false, room.Take(&newcomer.Seat, 1))
	squeezed.Expect(0)
	expect(t, "a seat", true, room.Take(&newcomer.Seat, 1))
}
