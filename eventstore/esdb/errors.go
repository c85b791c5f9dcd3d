package esdb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/rollbook/rollbook/eventstore"
)

var (
	errClosed = fmt.Errorf("%w: the store is closed", eventstore.ErrUnavailable)
	// errNoNode marks a search for a node that failed.
	// That may come with no status, as when gossip names none that is alive.
	errNoNode = errors.New("no node is ready")
)

func hasCode(err error, code client.ErrorCode) bool {
	e, ok := errors.AsType[*client.Error](err)
	return ok && e.Code() == code
}

// lostLeader reports whether a call failed because its node is gone or leads no more.
// An append that the server cuts short while it is being sent shows only as io.EOF.
func lostLeader(err error) bool {
	switch status.Code(err) {
	case codes.Unavailable, codes.Internal, codes.NotFound: // The client leaves some not-leader replies as NotFound.
		return true
	default:
		return hasCode(err, client.ErrorCodeNotLeader) || errors.Is(err, io.EOF)
	}
}

// isTransient reports whether the same call could succeed later.
func isTransient(err error) bool {
	switch status.Code(err) {
	case codes.Aborted, codes.DeadlineExceeded, codes.Canceled, codes.ResourceExhausted:
		return true
	default:
		return lostLeader(err) || errors.Is(err, errNoNode)
	}
}

// unknownCodePrefix is what the client puts before the cause of an error whose code it has no message for.
var unknownCodePrefix = regexp.MustCompile(`\[ErrorCode \d+\] \(sorry, .*? method\)(: )?`)

// clientError is an error of the client, with a text that leaves out unknownCodePrefix.
type clientError struct{ error }

func (e clientError) Error() string {
	return cmp.Or(unknownCodePrefix.ReplaceAllString(e.error.Error(), ""), "an unknown error")
}

func (e clientError) Unwrap() error { return e.error }

// translateError turns an error of the client into one of the contract.
func translateError(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	code := status.Code(err)
	err = clientError{err}
	switch {
	case hasCode(err, client.ErrorCodeWrongExpectedVersion):
		return eventstore.ErrWrongVersion
	case contextErr(ctx) != nil:
		return contextErr(ctx)
	case code == codes.Unauthenticated:
		return fmt.Errorf("EventStoreDB refuses the user or password of the connection string: %w", err)
	case code == codes.PermissionDenied:
		return fmt.Errorf("EventStoreDB denies access; the user must be able to read $all, and to read and write the namespace: %w", err)
	case isTransient(err):
		return fmt.Errorf("%w: %w", eventstore.ErrUnavailable, err)
	}
	return fmt.Errorf("EventStoreDB: %w", err)
}

// contextErr is ctx.Err, but does not wait for the timer of a deadline that gRPC has noticed first.
func contextErr(ctx context.Context) error {
	if deadline, ok := ctx.Deadline(); ok && ctx.Err() == nil && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return ctx.Err()
}
