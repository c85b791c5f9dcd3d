package rest

import (
	"strconv"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Response is a successful reply whose body is a T. Its status is the route's.
type Response[T any] struct {
	reply Reply
}

// NoJSON is the body of a Response that is empty, or that has the media type in Route.Produces.
type NoJSON struct{}

// Respond returns the response with a value as its body.
func Respond[T any](body T) *Response[T] { return &Response[T]{JSON(0, body)} }

// Empty returns the response with no body.
func Empty() *Response[NoJSON] { return &Response[NoJSON]{} }

// As returns a response whose body is not marshalled from a T: stored JSON, or a stream.
func As[T any](reply Reply) *Response[T] { return &Response[T]{reply} }

// CaseOf returns a response as one of the alternatives that the schema of T lists.
func CaseOf[T, Case any](response *Response[Case]) *Response[T] { return As[T](response.reply) }

// WithStatus sets another of the route's statuses.
func (r *Response[T]) WithStatus(status int) *Response[T] {
	r.reply.Status = status
	return r
}

// With sets a header.
func (r *Response[T]) With(name, value string) *Response[T] {
	r.reply = r.reply.With(name, value)
	return r
}

// WithPosition sets the position of the write that the response acknowledges.
func (r *Response[T]) WithPosition(receipt command.Receipt) *Response[T] {
	if receipt.Position == "" {
		return r
	}
	return r.With("Rollbook-Position", receipt.Position)
}

// WithETag sets a revision as the ETag.
func (r *Response[T]) WithETag(revision int64) *Response[T] {
	return r.With("Etag", `"`+strconv.FormatInt(revision, 10)+`"`)
}

// WithChange sets the position and the ETag of a write to a user.
func (r *Response[T]) WithChange(result command.UserReceipt) *Response[T] {
	return r.WithPosition(result.Receipt).WithETag(result.User.Revision)
}

// Success is the field that starts many replies.
type Success struct {
	Success bool `json:"success"`
}

// Succeeded is the only value of Success.
var Succeeded = Success{true}

// Done returns the response to a write that has nothing to show.
func Done(receipt command.Receipt, err error) (*Response[Success], error) {
	return Respond(Succeeded).WithPosition(receipt), err
}

// Changed acknowledges a write to a user.
type Changed struct{ Success }

// Acknowledge returns the response to a write to a user.
func Acknowledge(result command.UserReceipt, err error) (*Response[Changed], error) {
	return Respond(Changed{Succeeded}).WithChange(result), err
}

func init() {
	schema.Define[Success]("", schema.Field("success", func(s *schema.Schema) { s.Enum = []any{true} }))
	schema.Define[Changed]("Changed")
}
