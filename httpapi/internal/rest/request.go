// Package rest is what the API surfaces share: requests, replies, the statuses of errors, and
// the handling of idempotency keys. A surface brings its routes, field names and error envelope.
package rest

import (
	"errors"
	"io"
	"net/http"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/idempotency"
)

const maxBodyBytes = 1 << 20

var (
	errBodyTooLarge = domain.Errorf(domain.CodeTooLarge, "the request body must be at most 1 MiB")
	errBodyCutShort = domain.Invalid("body", "did not arrive whole")
)

// Request is an HTTP request and what has been learnt about it.
type Request struct {
	*http.Request
	// ID is the request's id in logs and events.
	ID     string
	Caller domain.Caller
	// Tenant is the tenant that the request acts in.
	Tenant string
	// Content is the body of a write.
	Content   []byte
	Operation idempotency.Operation
}

// Var returns a variable of the route's path.
func (r *Request) Var(name string) string { return mux.Vars(r.Request)[name] }

// Command returns what goes with a command for this request.
func (r *Request) Command() commands.Request {
	return commands.Request{Caller: r.Caller, Tenant: r.Tenant, ID: r.ID, Operation: r.Operation}
}

func (r *Request) isWrite() bool { return r.Method != http.MethodGet && r.Method != http.MethodHead }

func (r *Request) readContent(w http.ResponseWriter) (err error) {
	if r.ContentLength > maxBodyBytes {
		return errBodyTooLarge
	}
	if r.Content, err = io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes)); err == nil {
		return nil
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return errBodyTooLarge
	}
	return errBodyCutShort
}
