package rest

import (
	"context"
	"net/http"
	"time"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/idempotency"
)

const (
	requestLimit = 30 * time.Second
	// mostInFlight bounds the requests that are worked on at once. Any more are refused, not queued.
	mostInFlight = 512
)

var errOverloaded = domain.Errorf(domain.CodeUnavailable, "the server is handling too many requests; try again")

// Route is one method on one path.
type Route struct {
	Method, Path string
	// Admit, unless nil, authenticates the request and sets its caller and tenant. It runs before the body is read.
	Admit  func(*Request) error
	Handle func(*Request) (Reply, error)
	// Envelope defaults to PlainEnvelope.
	Envelope Envelope
	// Owner, unless nil, names the data key whose erasure must clear a reply that is kept for repeats.
	Owner func(*Request) string
}

// Server serves routes.
type Server struct {
	keys     *idempotency.Store
	serving  func() error
	inFlight chan struct{}
}

// NewServer returns a Server that refuses every route while serving fails.
func NewServer(keys *idempotency.Store, serving func() error) *Server {
	return &Server{keys: keys, serving: serving, inFlight: make(chan struct{}, mostInFlight)}
}

// Mount adds routes to a router.
func (s *Server) Mount(router *mux.Router, routes []Route) {
	for _, route := range routes {
		if route.Envelope == nil {
			route.Envelope = PlainEnvelope
		}
		// The method is matched first, as that is cheaper than the path.
		router.Methods(route.Method).Path(route.Path).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			s.serve(route, TraceOf(w), r)
		})
	}
}

func (s *Server) serve(route Route, w *Trace, r *http.Request) {
	w.Route = route.Path
	select {
	case s.inFlight <- struct{}{}:
		defer func() { <-s.inFlight }()
	default:
		route.Envelope.Refusal(w, errOverloaded).Send(w)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), requestLimit)
	defer cancel()
	reply, err := s.answer(route, w, &Request{Request: r.WithContext(ctx), ID: w.RequestID})
	if err != nil {
		reply = route.Envelope.Refusal(w, err)
	}
	reply.Send(w)
}

func (s *Server) answer(route Route, w *Trace, r *Request) (Reply, error) {
	if err := s.serving(); err != nil {
		return Reply{}, err
	}
	if route.Admit != nil {
		if err := route.Admit(r); err != nil {
			return Reply{}, err
		}
		w.Tenant = r.Tenant
	}
	if r.isWrite() {
		if err := r.readContent(w.ResponseWriter); err != nil {
			return Reply{}, err
		}
		r.Operation = idempotency.NewOperation()
		if _, keyed := r.Header[idempotencyKey]; keyed && route.Admit != nil {
			return s.answerOnce(route, w, r)
		}
	}
	return route.handle(r)
}

func (route Route) handle(r *Request) (Reply, error) {
	reply, err := route.Handle(r)
	if err == nil {
		err = reply.err
	}
	return reply, err
}
