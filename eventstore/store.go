// Package eventstore is the contract of the event log: streams of opaque records in one
// total order, and unique claims that travel with an append.
package eventstore

import (
	"context"
	"errors"
)

// Store is an event log. Every implementation passes the same conformance suite.
type Store interface {
	// Append durably adds events to a stream, all or none, and returns the position of the last.
	//
	// After ErrUnavailable or a context error the outcome is unknown. Sending the same Append
	// again is then safe: if it was stored, the call succeeds and writes nothing.
	// The store may keep the slices in a, so they must not be modified afterwards.
	Append(ctx context.Context, a Append) (Position, error)

	// ReadStream returns a stream's records after a version (0 for all), oldest first. It returns
	// fewer than limit only at the end of the stream. A stream that does not exist is empty.
	ReadStream(ctx context.Context, stream string, after int64, limit int) ([]Record, error)

	// ReadStreamOmitting is ReadStream, but the records of one type come without their Data.
	// A store never holds more than a few of those whole.
	ReadStreamOmitting(ctx context.Context, stream string, after int64, limit int, omittedType string) ([]Record, error)

	// ReadAll returns up to limit records after a position, in the log's order.
	// limit must be positive. It returns none only at the end of the log.
	ReadAll(ctx context.Context, after Position, limit int) ([]Record, error)

	// Follow hands every record after a position to handle, in order and with none skipped, and
	// then each new one. It returns when ctx ends, handle fails or the log cannot be read.
	// handle may keep the records, but must not modify them.
	Follow(ctx context.Context, after Position, handle func(Batch) error) error

	// Head returns the position of the last record, or the zero Position if there is none.
	Head(ctx context.Context) (Position, error)

	// Reaches reports whether the log can be followed from a position that was kept: one of a record, or
	// a Batch.Through, which may lie beyond Head. It is false where the log has since lost its end.
	Reaches(ctx context.Context, p Position) (bool, error)

	// StoresKeys reports whether an append may carry a DataKey. If not, the key must be durable before the append.
	StoresKeys() bool
}

// The ways in which an append fails.
var (
	// ErrWrongVersion means that the stream is not at the expected version. It wins over the next two.
	ErrWrongVersion = errors.New("the stream is not at the expected version")
	// ErrClaimed means that another stream holds a value that the append claims. It comes as a *ClaimedError.
	ErrClaimed = errors.New("the value is claimed by another stream")
	// ErrKeyExists means that the append carries a DataKey, and the stream already has one or had it erased.
	ErrKeyExists = errors.New("the stream already has a data key")
	// ErrTooLarge means that the append is over MaxAppendBytes.
	ErrTooLarge = errors.New("the append is too large")
	// ErrUnavailable means that the log did not answer. Reads fail with it too.
	ErrUnavailable = errors.New("the event log is unavailable")
)

// ClaimedError is ErrClaimed with the claims that failed.
type ClaimedError struct {
	// Values lists those of Append.Claim that other streams hold, in the same order. It is never empty.
	Values []string
}

func (e *ClaimedError) Error() string { return ErrClaimed.Error() }

func (e *ClaimedError) Unwrap() error { return ErrClaimed }

// Batch is a run of the log that a follower receives.
type Batch struct {
	Records []Record
	// Through is where to resume. It is at or after the last record, and may move on with no
	// records where a log holds entries that are not ours.
	Through Position
}
