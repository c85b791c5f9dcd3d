package limits

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/admission"
)

const (
	// SmallBytes is the size up to which bodies and replies are counted, and past which they are weighed.
	SmallBytes = 64 << 10
	// minRate is in bytes a second.
	minRate = 128 << 10
	// refusalTime is how long the sender of a cancelled body has to take the refusal.
	refusalTime = 2 * time.Second
)

var (
	errSlowBody = domain.Errorf(domain.CodeUnavailable,
		"the request's body came too slowly while the server was busy; try again")
	errSlowReply = errors.New("the client took the reply too slowly while the server was busy")
)

// Transfer accounts for the memory of a request's body, and then of its reply. While it waits for the client it can
// be cancelled, so no slow client keeps others out. The zero Transfer holds nothing.
type Transfer struct {
	limits *Set
	w      http.ResponseWriter
	caller admission.Caller

	permit *admission.Permit
	// large says that the permit is of Set.Memory.
	large bool
	// grace is how long the client may now pause before it counts as stalled, and maxGrace what it can earn back.
	// A small transfer has none, so that a quick one can always take the place of one that waits.
	grace, maxGrace time.Duration
	// body is nil except while it is being read.
	body io.Reader
}

// NewTransfer returns the Transfer of a request.
func (s *Set) NewTransfer(w http.ResponseWriter) Transfer { return Transfer{limits: s, w: w} }

// SetCaller says whom the memory is counted against.
func (t *Transfer) SetCaller(c admission.Caller) { t.caller = c }

// Reserve waits for memory that is about to be filled.
func (t *Transfer) Reserve(ctx context.Context, size int) error {
	t.Release()
	semaphore, weight := t.semaphoreFor(size)
	permit, err := semaphore.Acquire(ctx, t.caller, weight)
	if err == nil {
		t.adopt(permit, size)
	}
	return err
}

// Hold accounts for memory that is filled already, in place of any that was reserved. It does not wait.
func (t *Transfer) Hold(size int) error {
	if t.large && size > SmallBytes {
		t.permit.Resize(size)
		return nil
	}
	t.Release()
	semaphore, weight := t.semaphoreFor(size)
	permit, err := semaphore.TryAcquire(t.caller, weight)
	if err == nil {
		t.adopt(permit, size)
	}
	return err
}

// MustHold is Hold for a reply that cannot be refused. If there is no room, it is the first to be cancelled.
func (t *Transfer) MustHold(size int) {
	if t.Hold(size) != nil {
		semaphore, weight := t.semaphoreFor(size)
		t.adopt(semaphore.Force(t.caller, weight), size)
		t.grace, t.maxGrace = 0, 0
	}
}

// Release gives the memory back.
func (t *Transfer) Release() {
	t.permit.Release()
	t.permit, t.large = nil, false
}

// Holds reports whether any memory is accounted for.
func (t *Transfer) Holds() bool { return t.permit != nil }

// IsLarge reports whether more than SmallBytes are accounted for.
func (t *Transfer) IsLarge() bool { return t.large }

// Cancelled reports whether the memory was taken away.
func (t *Transfer) Cancelled() bool { return t.permit.Cancelled() }

func (t *Transfer) semaphoreFor(size int) (_ *admission.Semaphore, weight int) {
	if size > SmallBytes {
		return t.limits.Memory, size
	}
	return t.limits.SmallTransfers, 1
}

func (t *Transfer) adopt(permit *admission.Permit, size int) {
	permit.OnCancel = t.interrupt
	t.permit, t.large, t.maxGrace = permit, size > SmallBytes, 0
	if t.large {
		t.maxGrace = t.limits.Grace
	}
	t.grace = t.maxGrace
}

// interrupt fails the read or write that waits. Its calls fail only if the client has gone.
func (t *Transfer) interrupt() {
	connection, past := http.NewResponseController(t.w), time.Now().Add(-time.Second)
	_ = connection.SetReadDeadline(past)
	if t.body != nil {
		_ = connection.SetWriteDeadline(time.Now().Add(refusalTime))
	} else {
		_ = connection.SetWriteDeadline(past)
	}
}

// resume ends a wait in which the client moved so many bytes, and reports whether the transfer goes on.
func (t *Transfer) resume(moved int) bool {
	left, kept := t.permit.Resume()
	if !kept {
		t.permit.Release() // It returns once interrupt has.
	}
	t.grace = min(left+time.Duration(moved)*time.Second/minRate, t.maxGrace)
	return kept
}

// Receive reads a whole body of at most maxSize bytes. A large one stays accounted for while it is handled.
// Its size is reserved only once SmallBytes have come, so that holding memory costs a client something.
func (t *Transfer) Receive(ctx context.Context, body io.Reader, maxSize int) ([]byte, error) {
	if err := t.Reserve(ctx, 0); err != nil {
		return nil, err
	}
	t.body = body
	defer func() { t.body = nil }()
	start, err := io.ReadAll(io.LimitReader(bodyReader{t}, SmallBytes+1))
	if err != nil || len(start) <= SmallBytes {
		t.Release()
		return start, err
	}
	if err := t.Reserve(ctx, maxSize); err != nil {
		return nil, err
	}
	content := bytes.NewBuffer(append(make([]byte, 0, maxSize+bytes.MinRead), start...))
	_, err = content.ReadFrom(bodyReader{t})
	return content.Bytes(), err
}

type bodyReader struct{ *Transfer }

func (r bodyReader) Read(p []byte) (int, error) {
	r.permit.AwaitClient(r.grace)
	n, err := r.body.Read(p)
	if !r.resume(n) {
		// The passed deadline has spoilt the connection, even if the body was whole just then.
		r.w.Header().Set("Connection", "close")
		return 0, errSlowBody
	}
	return n, err
}

// Write sends in pieces, by which a client shows its rate. It needs memory to be held.
func (t *Transfer) Write(p []byte) (sent int, _ error) {
	for piece := range slices.Chunk(p, SmallBytes) {
		t.permit.AwaitClient(t.grace)
		n, err := t.w.Write(piece)
		if !t.resume(n) {
			err = errSlowReply
		}
		if sent += n; err != nil {
			return sent, err
		}
	}
	return sent, nil
}

// Flush sends what net/http has buffered. It needs memory to be held.
func (t *Transfer) Flush() error {
	t.permit.AwaitClient(t.grace)
	err := http.NewResponseController(t.w).Flush()
	if !t.resume(0) {
		return errSlowReply
	}
	return err
}
