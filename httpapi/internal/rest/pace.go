package rest

import (
	"errors"
	"io"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/limits/waitroom"
)

const (
	// briefBytes is the size up to which bodies and replies are counted, and past which they are weighed.
	briefBytes = spoolBytes
	mostBrief  = 1024
	bulkBytes  = 96 << 20
	// streamBytes is the weight of a reply that is made as it is sent.
	streamBytes = 1 << 20
	// A bulk transfer is overdue once it is bulkPatience behind leastPace, in bytes a second.
	leastPace    = 128 << 10
	bulkPatience = 2 * time.Second
)

var errTooSlow = domain.Errorf(domain.CodeUnavailable, "the request's body came too slowly while the server was busy; try again")

// errCutOff fails the writes to a client that has lost its seat.
var errCutOff = errors.New("the client took the reply too slowly while the server was busy")

// rooms hold the bodies and replies that are on their way. Those have no place among the requests
// being handled, so no slow client keeps others out.
type rooms struct {
	// brief has no patience: its oldest transfer always gives way, so a quick one always gets in.
	brief, bulk *waitroom.Room
	patience    time.Duration
}

func newRooms() rooms {
	return rooms{brief: waitroom.New(mostBrief), bulk: waitroom.New(bulkBytes), patience: bulkPatience}
}

// transfer moves a request's body, and then its reply, from a seat in one of the rooms.
type transfer struct {
	rooms *rooms
	w     http.ResponseWriter
	seat  waitroom.Seat
	// room is nil while it has no seat.
	room *waitroom.Room
	// credit is how long the client may stall before it is overdue.
	credit  time.Duration
	body    io.Reader // nil once the reply's turn has come
	arrived int
}

var transfers = sync.Pool{New: func() any {
	t := &transfer{}
	t.seat.Guest = t
	return t
}}

func (r *rooms) begin(w *Trace) {
	w.transfer, _ = transfers.Get().(*transfer)
	w.transfer.rooms, w.transfer.w = r, w.ResponseWriter
}

func (r *rooms) end(w *Trace) {
	w.transfer.leave()
	w.transfer.w = nil
	transfers.Put(w.transfer)
	w.transfer = nil
}

// hold finds room for so many bytes in all.
func (t *transfer) hold(bytes int) bool {
	room, weight := t.rooms.brief, 1
	if bytes > briefBytes {
		room, weight = t.rooms.bulk, bytes
	}
	if t.room != room {
		if t.room != nil {
			t.room.Leave(&t.seat)
		}
		t.room, t.credit = room, t.patience(room)
	}
	return room.Take(&t.seat, weight)
}

func (t *transfer) leave() {
	if t.room != nil {
		t.room.Leave(&t.seat)
	}
	t.room, t.body, t.arrived = nil, nil, 0
}

func (t *transfer) patience(room *waitroom.Room) time.Duration {
	if room == t.rooms.bulk {
		return t.rooms.patience
	}
	return 0
}

// moved ends a wait for the client, and reports whether it still has its seat.
func (t *transfer) moved(bytes int) bool {
	left, kept := t.seat.Excuse()
	t.credit = min(left+time.Duration(bytes)*time.Second/leastPace, t.patience(t.room))
	return kept
}

// Evict implements waitroom.Guest. A client that was sending has a moment to take its refusal.
func (t *transfer) Evict() {
	connection, past := http.NewResponseController(t.w), time.Now().Add(-time.Second)
	_ = connection.SetReadDeadline(past) // These fail only if the client has gone.
	if t.body != nil {
		_ = connection.SetWriteDeadline(time.Now().Add(bulkPatience))
	} else {
		_ = connection.SetWriteDeadline(past)
	}
}

// receive reads a whole body. A large one keeps its seat while it is handled, which bounds the memory of those too.
func (t *transfer) receive(body io.Reader) ([]byte, error) {
	if t.body = body; !t.hold(0) {
		return nil, errOverloaded
	}
	content, err := io.ReadAll(t)
	if len(content) <= briefBytes {
		t.leave()
	}
	return content, err
}

// Read weighs what has come and not what was announced, so that holding memory costs a client as much.
func (t *transfer) Read(p []byte) (int, error) {
	t.seat.Expect(t.credit)
	n, err := t.body.Read(p)
	if !t.moved(n) {
		// The passed deadline has spoilt the connection, even if the body was whole just then.
		t.w.Header().Set("Connection", "close")
		return 0, errTooSlow
	}
	if t.arrived += n; t.arrived > briefBytes && !t.hold(t.arrived) {
		return 0, errOverloaded
	}
	return n, err
}

// Write sends in pieces, by which a client shows its pace.
func (t *transfer) Write(p []byte) (sent int, _ error) {
	for piece := range slices.Chunk(p, briefBytes) {
		t.seat.Expect(t.credit)
		n, err := t.w.Write(piece)
		if !t.moved(n) {
			err = errCutOff
		}
		if sent += n; err != nil {
			return sent, err
		}
	}
	return sent, nil
}

// lost reports whether the seat was given away.
func (t *transfer) lost() bool {
	_, kept := t.seat.Excuse()
	return !kept
}
