package rest

import (
	"errors"
	"math"
	"net/http"
	"strconv"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/pg/batch"
)

var statuses = map[domain.Code]int{
	domain.CodeInternal:        http.StatusInternalServerError,
	domain.CodeInvalid:         http.StatusBadRequest,
	domain.CodeUnauthenticated: http.StatusUnauthorized,
	domain.CodeForbidden:       http.StatusForbidden,
	domain.CodeNotFound:        http.StatusNotFound,
	domain.CodeConflict:        http.StatusConflict,
	domain.CodeStale:           http.StatusPreconditionFailed,
	domain.CodeTooLarge:        http.StatusRequestEntityTooLarge,
	domain.CodeKeyReused:       http.StatusUnprocessableEntity,
	domain.CodeGone:            http.StatusGone,
	domain.CodeLocked:          http.StatusLocked,
	domain.CodeWrongMedia:      http.StatusUnsupportedMediaType,
	domain.CodeThrottled:       http.StatusTooManyRequests,
	domain.CodeUnavailable:     http.StatusServiceUnavailable,
}

// Status returns the status of a kind of failure.
func Status(code domain.Code) int { return statuses[code] }

// ErrNoRoute answers a path that is no route's.
var ErrNoRoute = &domain.Error{Code: domain.CodeNotFound, Message: "there is no such route; /openapi.json lists them"}

// Envelope words an error as one surface does.
type Envelope func(status int, e *domain.Error) Reply

// PlainEnvelope gives {error, details?}.
func PlainEnvelope(status int, e *domain.Error) Reply {
	return JSON(status, plainError{e.Message, e.Fields, e.Organisations, NewCodedChallenge(e)})
}

type plainError struct {
	Error         string          `json:"error" minLength:"1"`
	Details       domain.Problems `json:"details,omitempty"`
	Organisations []string        `json:"organizations,omitempty" doc:"Those that a deletion would leave without an owner."`
	CodedChallenge
}

func init() { schema.Define[plainError]("Error") }

// Refusal returns the reply for an error, and notes for the log the cause of one that is ours.
func (wrap Envelope) Refusal(trace *Trace, err error) Reply {
	e := public(err)
	status := statuses[e.Code]
	if status >= http.StatusInternalServerError {
		trace.Err = err
	}
	reply := wrap(status, e)
	if e.Code == domain.CodeThrottled || e.Code == domain.CodeUnavailable {
		return reply.With("Retry-After", strconv.Itoa(max(1, int(math.Ceil(e.RetryAfter.Seconds())))))
	}
	return reply
}

// public masks an error that was not written for callers.
func public(err error) *domain.Error {
	if e, ok := errors.AsType[*domain.Error](err); ok {
		return e
	}
	if pg.LacksReadModel(err) {
		return &domain.Error{
			Code:    domain.CodeUnavailable,
			Message: "a read model is missing and must be rebuilt; try again",
		}
	}
	if pg.IsUnavailable(err) || errors.Is(err, batch.ErrFull) || errors.Is(err, batch.ErrClosed) {
		return &domain.Error{Code: domain.CodeUnavailable, Message: "the database is unavailable or too busy; try again"}
	}
	return &domain.Error{
		Code:    domain.CodeInternal,
		Message: "internal error; the server's log has the cause under this request's X-Request-Id",
	}
}
