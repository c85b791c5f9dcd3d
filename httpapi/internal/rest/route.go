package rest

import (
	"cmp"
	"slices"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Route is the one declaration of a method on a path. The router and the OpenAPI document are both made from it.
type Route struct {
	// ID is the operationId, after which generated clients name their methods.
	ID           string
	Method, Path string
	// Tag groups operations in the reference. WithTag sets it for a list of routes.
	Tag                  string
	Summary, Description string
	Auth                 Auth
	// Handler also gives the query parameters, and the types of the request and the reply.
	Handler Handler

	// Status is that of a success, 200 by default. Returns describes it.
	Status  int
	Returns string
	// Produces is the media type of a reply that is never JSON. A route that also gives JSON names its other type in
	// Returns, as a second media type would spoil the types of generated clients.
	Produces string
	// MediaType describes a route whose JSON, in requests, replies and errors, has a media type of its own.
	MediaType string
	// Errors lists the statuses beyond those that follow from the method and from Auth.
	Errors []int
	// Responses describes a second success, or an error that has a meaning of its own here.
	Responses map[int]string
	// Params and Headers list further parameters of the request, and headers of a success.
	Params, Headers []schema.Parameter
	// ETag marks a reply that has a user's or an app's revision, and IfMatch a write that can be made conditional on it.
	ETag, IfMatch bool
	// NoPosition marks a write that may append no event, and so promises no Rollbook-Position.
	NoPosition bool
	Example    Example

	// Envelope defaults to the surface's.
	Envelope Envelope
	// EnvelopeFor, unless nil, replaces Envelope with one that suits a request, such as in its language.
	EnvelopeFor func(*Request) Envelope
	// AnyQuery ignores the query parameters that the handler does not read. Otherwise they get 400.
	AnyQuery bool
	// NoBody marks a write that reads no body. A field sent in one, such as a dryRun, gets 400.
	NoBody bool
	// SlowQuery marks a route that scans or counts, and so shares the database connections that are kept for that.
	// A route that reads a page's limit is one without saying so.
	SlowQuery bool
	// LookupParam names a query parameter that turns a list into a lookup by key, which is no slow query.
	LookupParam string
	// TransfersFile marks a route that takes or gives a file.
	TransfersFile bool
	// Batch marks a route that takes a JSON body as large as a file.
	Batch bool
	// SkipReadiness marks a route that needs no read model, and so answers while the others are refused.
	SkipReadiness bool

	// NoIdempotency ignores an Idempotency-Key, for a route whose reply must never be stored.
	NoIdempotency bool
	// PerSession keeps idempotency keys apart by the caller's session, for a route that acts on that session.
	PerSession bool
	// DataKey, unless nil, names the data key whose erasure must clear a reply that is kept for repeats.
	// It defaults to the key of a user who calls.
	DataKey func(*Request) string
	// Addressee, unless nil, gives another person's email that a request holds. Their erasure clears the reply too.
	Addressee func(*Request) user.Email

	// Records is what the route leaves in the access log. A test fails for a route that does not say.
	Records Recording

	// name and queryNames are set when the route is mounted.
	name       string
	queryNames []string
}

// Example shows one call in the reference. Request and Response are JSON, and a test checks them against the schemas.
type Example struct {
	Request, Response string
}

// WithAnyQuery has routes ignore unknown query parameters, which browsers, mail scanners and app frameworks add.
func WithAnyQuery(routes []Route) []Route {
	for i := range routes {
		routes[i].AnyQuery = true
	}
	return routes
}

// WithoutRecords declares RecordsNothing for the routes that declare nothing else. It is for a list of pages that show
// people only themselves.
func WithoutRecords(routes []Route) []Route {
	for i := range routes {
		routes[i].Records = cmp.Or(routes[i].Records, RecordsNothing)
	}
	return routes
}

// WithTag gives a tag to the routes that have none.
func WithTag(tag string, routes []Route) []Route {
	for i := range routes {
		routes[i].Tag = cmp.Or(routes[i].Tag, tag)
	}
	return routes
}

// Auth is how a route authenticates and authorises. The zero Auth lets everyone in.
type Auth struct {
	// Check, unless nil, sets the request's caller and tenant. It runs before the body is read.
	Check func(*Request) error
	// Schemes lists the credentials of which any one will do. With Optional, so will none.
	Schemes  []Scheme
	Optional bool
	// Params lists the other headers that Check reads, and Errors the statuses that it can cause.
	Params []schema.Parameter
	Errors []int
	// Description starts that of each route.
	Description string
}

// Then returns the Auth with a further check, which runs once the caller is known.
func (a Auth) Then(authorize func(*Request) error) Auth {
	authenticate := a.Check
	a.Check = func(r *Request) error {
		if err := authenticate(r); err != nil {
			return err
		}
		return authorize(r)
	}
	return a
}

// Before returns the Auth with a check that runs first, and the statuses that it can cause.
func (a Auth) Before(check func(*Request) error, statuses ...int) Auth {
	a.Errors = slices.Concat(a.Errors, statuses)
	authenticate := a.Check
	a.Check = check
	if authenticate == nil {
		return a
	}
	return a.Then(authenticate)
}

// Scheme is an OpenAPI security scheme.
type Scheme struct {
	ID          string `json:"-"`
	Type        string `json:"type"`
	Scheme      string `json:"scheme,omitzero"`
	In          string `json:"in,omitzero"`
	Name        string `json:"name,omitzero"`
	Description string `json:"description"`
	// ForUsers marks a user's credential. A reply that is kept for a user goes with their erasure.
	ForUsers bool `json:"-"`
}
