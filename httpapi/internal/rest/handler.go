package rest

import (
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Handler serves a route, and knows what it reads and writes.
type Handler struct {
	Serve func(*Request) (Reply, error)
	InputSpec
	// Output is the type of a JSON reply, or nil.
	Output reflect.Type
}

// InputSpec describes what a handler reads.
type InputSpec struct {
	Params []schema.Parameter
	// Body is nil if the handler reads none. Consumes is its media type, if that is not JSON.
	Body         *schema.Schema
	Consumes     string
	BodyOptional bool
}

// Input reads a T from a request.
type Input[T any] struct {
	InputSpec
	Read func(*Request) (T, error)
}

// Body returns the input that a reader makes of a JSON body.
func Body[T any](read func(*input.Fields) T, options ...schema.Option) Input[T] {
	return Input[T]{
		InputSpec: InputSpec{Body: input.Describe(read).With(options...)},
		Read:      func(r *Request) (T, error) { return input.Read(r.Content, read) },
	}
}

// BodyOf is Body for a reader whose parsers need the request. While it is being described, the request is nil.
func BodyOf[T any](read func(*Request, *input.Fields) T, options ...schema.Option) Input[T] {
	in := Body(func(f *input.Fields) T { return read(nil, f) }, options...)
	in.Read = func(r *Request) (T, error) {
		return input.Read(r.Content, func(f *input.Fields) T { return read(r, f) })
	}
	return in
}

// OptionalBody is Body for a body that may be left out.
func OptionalBody[T any](read func(*input.Fields) T, options ...schema.Option) Input[T] {
	in := Body(read, options...)
	in.BodyOptional = true
	in.Read = func(r *Request) (T, error) { return input.ReadOptional(r.Content, read) }
	return in
}

// FreeformBody returns the input of a body that holds any JSON object.
func FreeformBody(options ...schema.Option) Input[freeform.Object] {
	return Input[freeform.Object]{
		InputSpec: InputSpec{Body: schema.Object(options...)},
		Read:      func(r *Request) (freeform.Object, error) { return input.Parse(r.Content) },
	}
}

// Query returns the input that a reader makes of the query string.
func Query[T any](read func(*input.Query) T) Input[T] {
	return Input[T]{
		InputSpec: InputSpec{Params: input.DescribeQuery(read)},
		Read:      func(r *Request) (T, error) { return input.ReadQuery(r.URL.RawQuery, read) },
	}
}

// PathVar returns the input that parse makes of a variable of the path. Its error is the reply's.
func PathVar[T any](name string, parse func(string) (T, error), options ...schema.Option) Input[T] {
	return Input[T]{
		InputSpec: InputSpec{Params: []schema.Parameter{schema.PathVar(name, "", options...)}},
		Read:      func(r *Request) (T, error) { return parse(r.Var(name)) },
	}
}

// HandleRaw returns the Handler of a function that takes no input and whose reply is not JSON.
func HandleRaw(handle func(*Request) (Reply, error)) Handler { return Handler{Serve: handle} }

// Handle returns the Handler of a function that takes no input.
func Handle[Out any](handle func(*Request) (*Response[Out], error)) Handler {
	h := Handler{Serve: func(r *Request) (Reply, error) {
		response, err := handle(r)
		if err != nil {
			return Reply{}, err
		}
		return response.reply, nil
	}}
	if output := reflect.TypeFor[Out](); output != reflect.TypeFor[NoJSON]() {
		h.Output = output
	}
	return h
}

// HandleWith returns the Handler that reads an input and passes it to a function.
func HandleWith[In, Out any](in Input[In], handle func(*Request, In) (*Response[Out], error)) Handler {
	h := Handle(func(r *Request) (*Response[Out], error) {
		value, err := in.Read(r)
		if err != nil {
			return nil, err
		}
		return handle(r, value)
	})
	h.InputSpec = in.InputSpec
	return h
}

// HandleWithBoth is HandleWith for two inputs, which are read in order. Only the second may be a body.
func HandleWithBoth[A, B, Out any](
	first Input[A], second Input[B], handle func(*Request, A, B) (*Response[Out], error),
) Handler {
	h := HandleWith(first, func(r *Request, a A) (*Response[Out], error) {
		b, err := second.Read(r)
		if err != nil {
			return nil, err
		}
		return handle(r, a, b)
	})
	h.InputSpec = second.InputSpec
	h.Params = slices.Concat(first.Params, second.Params)
	return h
}

// queryNames lists the query parameters that the handler reads.
func (h Handler) queryNames() (names []string) {
	for _, p := range h.Params {
		if p.In == "query" {
			names = append(names, p.Name)
		}
	}
	return names
}
