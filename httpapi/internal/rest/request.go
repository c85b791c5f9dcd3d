// Package rest is what the API surfaces share: requests, replies, the statuses of errors, and
// the handling of idempotency keys. A surface brings its routes, field names and error envelope.
package rest

import (
	"context"
	"errors"
	"net/http"
	"net/netip"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/token/oidc"
	"github.com/rollbook/rollbook/readapi/sessions"
)

const (
	maxBodyBytes = 1 << 20
	// maxUploadBytes leaves room for the multipart framing around a file of the largest size.
	maxUploadBytes = files.MaxBytes + 64<<10
)

// ErrUploadTooLarge refuses files that are over the limit together.
var ErrUploadTooLarge = domain.Errorf(domain.CodeTooLarge, "an upload must be at most 10 MiB")

var (
	errBodyTooLarge = domain.Errorf(domain.CodeTooLarge, "the request body must be at most 1 MiB")
	errBodyCutShort = domain.Invalid("body", "did not arrive whole")
)

// Request is an HTTP request and what has been learnt about it.
type Request struct {
	*http.Request
	// ID is the request's id in logs and events.
	ID      string
	Address netip.Addr
	Caller  domain.Caller
	// Me is set if the caller is a user, and IDToken if they showed an outside issuer's token.
	Me      *sessions.SignIn
	IDToken *oidc.Identity
	// Upgrading is the anonymous user, if any, whose credential came with a sign-up.
	Upgrading domain.Caller
	// Tenant is the tenant that the request acts in.
	Tenant string
	// TenantStatus is what its status was when the request was authenticated.
	TenantStatus tenant.Status
	// BasePath is the escaped path of the public URL. A proxy has stripped it from the request, and links need it.
	BasePath string
	// HTTPS is whether browsers reach us by HTTPS, directly or through a proxy. Cookies are then Secure.
	HTTPS bool
	// Content is the body of a write.
	Content   []byte
	Operation idempotency.Operation

	access      *accesslog.Request
	admitTenant func(*Request) error
}

// Var returns a variable of the route's path.
func (r *Request) Var(name string) string { return mux.Vars(r.Request)[name] }

// Command returns what goes with a command for this request.
func (r *Request) Command() command.Request {
	return command.Request{
		Caller: r.Caller, Tenant: r.Tenant, ID: r.ID, Operation: r.Operation, Address: r.Address, UserAgent: r.UserAgent(),
		Upgrading: r.Upgrading, AcceptLanguage: r.Header.Get("Accept-Language"),
	}
}

// UserKey names the data key of a user of the tenant, for Route.DataKey. It is empty for an id that no user can have.
func (r *Request) UserKey(id string) string {
	if !user.ValidID(id) {
		return ""
	}
	return streams.User(r.Tenant, id).String()
}

// NewUserKey is the Route.DataKey of a route that creates a user or an account, whose id is the operation's.
func NewUserKey(r *Request) string { return r.UserKey(r.Operation.ID.String()) }

// Reauthenticate checks the credential of a request that stays open, under a time limit of its own.
func (r *Request) Reauthenticate(ctx context.Context, auth Auth) error {
	ctx, cancel := context.WithTimeout(ctx, LookupLimit)
	defer cancel()
	r.Request = r.WithContext(ctx)
	return r.check(auth)
}

func (r *Request) check(auth Auth) error { return auth.Then(r.admitTenant).Check(r) }

func (r *Request) isWrite() bool { return r.Method != http.MethodGet && r.Method != http.MethodHead }

func (r *Request) readContent(w *Trace, large bool) (err error) {
	limit, tooLarge := int64(maxBodyBytes), errBodyTooLarge
	if large {
		limit, tooLarge = maxUploadBytes, ErrUploadTooLarge
	}
	if r.ContentLength > limit {
		return tooLarge
	}
	if r.ContentLength >= 0 {
		limit = r.ContentLength
	}
	r.Content, err = w.transfer.Receive(r.Context(), http.MaxBytesReader(w.ResponseWriter, r.Body, limit), int(limit))
	if err == nil || domain.CodeOf(err) != domain.CodeInternal {
		return err
	}
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return tooLarge
	}
	return errBodyCutShort
}
