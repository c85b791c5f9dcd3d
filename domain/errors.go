package domain

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Code is the kind of a failure, apart from any transport.
type Code int

// The kinds of failure.
const (
	CodeInternal        Code = iota // a fault of ours; its text is not for callers
	CodeInvalid                     // the input breaks a rule
	CodeUnauthenticated             // the credential is missing or bad
	CodeForbidden                   // the caller is known and may not do this
	CodeNotFound                    // there is no such thing
	CodeConflict                    // the present state rules it out
	CodeStale                       // the caller's precondition no longer holds
	CodeTooLarge                    // the request is over the size limit
	CodeKeyReused                   // an idempotency key came with another request
	CodeGone                        // it existed, and was erased or has expired
	CodeLocked                      // it was tried too often
	CodeWrongMedia                  // the request or its wanted reply is in a format that is not offered
	CodeThrottled                   // the caller is over a rate limit
	CodeUnavailable                 // try again later
)

// Error is a failure that is safe to show to the caller.
type Error struct {
	Code    Code
	Message string
	// Fields holds the problems of invalid input.
	Fields Problems
	// Organisations holds the ids of those that a refused deletion would leave without an owner.
	Organisations []string
	// RetryAfter is how long to wait before trying again, where that is known.
	RetryAfter time.Duration
	// Challenge is set where a second factor is due.
	Challenge *Challenge
}

// Challenge says how to go on with a sign-in that needs a second factor.
type Challenge struct {
	// Token stands for the sign-in so far.
	Token string
	// Methods lists what the user can finish it with. It is empty if they must enrol a factor first.
	Methods []string
}

// ChallengeOf returns the Challenge of an error, or nil.
func ChallengeOf(err error) *Challenge {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Challenge
	}
	return nil
}

func (e *Error) Error() string { return e.Message }

// Errorf returns an Error of the given kind.
func Errorf(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// CodeOf returns the kind of err, which is CodeInternal unless err wraps an Error.
func CodeOf(err error) Code {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return CodeInternal
}

// Invalid returns the error for one bad field. The problem reads on from the field's name,
// as in "is required".
func Invalid(field, problem string) error {
	return Problems{field: {problem}}.Err()
}

// Problems lists what is wrong with some input, by field.
type Problems map[string][]string

// Add notes a problem with a field.
func (p Problems) Add(field, problem string) {
	p[field] = append(p[field], problem)
}

// Err returns an error that names the problems, or nil if there are none.
func (p Problems) Err() error {
	if len(p) == 0 {
		return nil
	}
	const maxInMessage = 5
	var sentences []string
	for _, field := range slices.Sorted(maps.Keys(p)) {
		if len(sentences) == maxInMessage {
			sentences = append(sentences, fmt.Sprintf("and %d more", len(p)-maxInMessage))
			break
		}
		sentences = append(sentences, field+" "+strings.Join(p[field], " and "))
	}
	return &Error{Code: CodeInvalid, Message: strings.Join(sentences, "; "), Fields: p}
}
