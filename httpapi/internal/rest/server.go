package rest

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/limits/connlimit"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

const (
	requestLimit = 30 * time.Second
	// LookupLimit bounds a query that requestLimit does not cover.
	LookupLimit = 5 * time.Second
	// bufferedBytes is as much of a reply as net/http takes without waiting for the client.
	bufferedBytes = 2048
)

var errOverloaded = domain.Errorf(domain.CodeUnavailable, "the server is handling too many requests; try again")

// Config holds what a Server depends on.
type Config struct {
	Idempotency *idempotency.Store
	// Serving has every route refused while it fails.
	Serving func() error
	// Stopping ends when the server starts to drain, and takes the event streams with it.
	Stopping context.Context
	Proxies  Proxies
	// BasePath is given to every Request.
	BasePath string
}

// Server serves routes.
type Server struct {
	Config
	inFlight, hashing, bulky, batches, streams gate
	rooms                                      rooms
}

// NewServer returns a Server.
func NewServer(c Config) *Server {
	return &Server{
		Config: c, inFlight: make(gate, mostInFlight), hashing: make(gate, mostHashing), bulky: make(gate, mostBulky),
		batches: make(gate, mostBulky), streams: make(gate, maxStreams), rooms: newRooms(),
	}
}

// Mount adds routes to a router. Those with no envelope of their own get the surface's.
func (s *Server) Mount(router *mux.Router, surface Envelope, routes []Route) {
	for _, route := range routes {
		if route.Envelope == nil {
			route.Envelope = surface
		}
		route.queryNames = route.Handler.queryNames()
		// The method is matched first, as that is cheaper than the path.
		router.Methods(route.Method).Path(route.Path).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if conn := connlimit.Of(r.Context()); conn != nil {
				if crowded := conn.Busy(); crowded {
					w.Header().Set("Connection", "close")
				}
				defer conn.Idle()
			}
			trace := TraceOf(w)
			s.rooms.begin(trace)
			defer s.rooms.end(trace)
			if long := s.serve(route, trace, r); long != nil {
				s.serveLong(route, trace, r, long)
			}
		})
	}
}

// serve answers a request, unless the answer is a long one: that it returns.
func (s *Server) serve(route Route, w *Trace, raw *http.Request) *longReply {
	w.Route = route.Path
	ctx, cancel := context.WithTimeout(raw.Context(), requestLimit)
	defer cancel()
	r := &Request{Request: raw.WithContext(ctx), ID: w.RequestID, Address: s.Proxies.client(raw), BasePath: s.BasePath}
	reply, err := s.work(route, w, r)
	if err != nil {
		reply = route.Envelope.Refusal(w, err)
	}
	r.Content = nil
	w.transfer.leave()
	if reply.long == nil {
		send(route, w, r, reply)
	}
	return reply.long
}

// work takes a request up to its reply. A write gives its place up while its body comes.
func (s *Server) work(route Route, w *Trace, r *Request) (reply Reply, err error) {
	if r.isWrite() {
		if err := s.inPlace(&route, func() error { return s.authenticate(route, w, r) }); err != nil {
			return reply, err
		}
		if err := r.readContent(w, route.TransfersFile || route.Batch); err != nil {
			return reply, err
		}
	}
	err = s.inPlace(&route, func() error {
		if !r.isWrite() {
			if err := s.authenticate(route, w, r); err != nil {
				return err
			}
		}
		return s.gateForBulk(&route).inside(func() (err error) {
			reply, err = s.answer(route, w, r)
			return err
		})
	})
	return reply, err
}

// send finds room for a reply that may have to wait for its client. Only a read is refused for lack of it, as a
// write has happened.
func send(route Route, w *Trace, r *Request, reply Reply) {
	size := len(reply.Body)
	if r.isWrite() {
		size = min(size, briefBytes)
	}
	if (size > bufferedBytes || reply.stream != nil) && !w.transfer.hold(size) {
		if w.transfer.leave(); !r.isWrite() {
			reply = route.Envelope.Refusal(w, errOverloaded)
		}
	}
	if reply.Send(w); w.transfer.lost() {
		panic(http.ErrAbortHandler)
	}
}

func (s *Server) authenticate(route Route, w *Trace, r *Request) error {
	if err := s.Serving(); err != nil && !route.SkipReadiness {
		return err
	}
	if route.Auth.Check == nil {
		return nil
	}
	if err := route.Auth.Check(r); err != nil {
		return err
	}
	w.Tenant = r.Tenant
	return nil
}

func (s *Server) answer(route Route, w *Trace, r *Request) (Reply, error) {
	if err := route.refuseUnread(r); err != nil {
		return Reply{}, err
	}
	if r.isWrite() {
		r.Operation = idempotency.NewOperation()
		if _, keyed := r.Header[idempotencyKey]; keyed && r.Caller.Kind != "" && !route.NoIdempotency {
			return s.answerOnce(route, w, r)
		}
	}
	return route.Serve(r)
}

// refuseUnread refuses input that the handler would ignore.
func (route Route) refuseUnread(r *Request) error {
	if !route.AnyQuery {
		if err := input.CheckQuery(r.URL.RawQuery, route.queryNames); err != nil {
			return err
		}
	}
	if route.NoBody {
		return input.CheckNoFields(r.Content)
	}
	return nil
}

// Serve runs the route's handler, with none of the checks and limits of a Server.
func (route Route) Serve(r *Request) (Reply, error) {
	reply, err := route.Handler.Serve(r)
	reply.Status = cmp.Or(reply.Status, route.Status, http.StatusOK)
	return reply, cmp.Or(err, reply.err)
}
