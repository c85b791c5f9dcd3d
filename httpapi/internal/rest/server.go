package rest

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/limits"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

const (
	requestLimit = 30 * time.Second
	// LookupLimit bounds a query that requestLimit does not cover.
	LookupLimit = 5 * time.Second
	// bufferedBytes is as much of a reply as net/http takes without waiting for the client.
	bufferedBytes = 2048
	// streamBytes is the memory of a reply that is made as it is sent.
	streamBytes = 1 << 20
)

// Config holds what a Server depends on.
type Config struct {
	Idempotency *idempotency.Store
	AccessLog   *accesslog.Log
	Limits      *limits.Set
	// Serving has every route refused while it fails.
	Serving func() error
	// AdmitTenant follows the check of each route that has one, and may refuse the tenant that it found.
	AdmitTenant func(*Request) error
	// Stopping ends when the server starts to drain, and takes the event streams with it.
	Stopping context.Context
	Proxies  Proxies
	// BasePath is given to every Request.
	BasePath string
	// HTTPS is whether the public URL has that scheme.
	HTTPS bool
}

// Server serves routes.
type Server struct {
	Config
}

// NewServer returns a Server.
func NewServer(c Config) *Server { return &Server{c} }

// Mount adds routes to a router. Those with no envelope of their own get the surface's.
func (s *Server) Mount(router *mux.Router, surface Envelope, routes []Route) {
	for _, route := range routes {
		if route.Envelope == nil {
			route.Envelope = surface
		}
		route.name, route.queryNames = route.Method+" "+route.Path, route.Handler.queryNames()
		// The method is matched first, as that is cheaper than the path.
		router.Methods(route.Method).Path(route.Path).HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if conn := limits.ConnOf(r.Context()); conn != nil {
				if crowded := conn.Busy(); crowded {
					w.Header().Set("Connection", "close")
				}
				defer conn.Idle()
			}
			trace := TraceOf(w)
			trace.transfer = s.Limits.NewTransfer(trace.ResponseWriter)
			defer trace.transfer.Release()
			release, err := s.holdHeaders(r)
			if err != nil {
				trace.Route = route.Path
				route.Envelope.Refusal(trace, err).Send(trace)
				return
			}
			defer release()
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
	r := &Request{ID: w.RequestID, Address: s.Proxies.client(raw), BasePath: s.BasePath, HTTPS: s.HTTPS || raw.TLS != nil}
	r.access = &accesslog.Request{Log: s.AccessLog, ID: r.ID, Route: route.name, Address: r.Address}
	r.Request = raw.WithContext(accesslog.WithRequest(ctx, r.access))
	r.admitTenant = s.AdmitTenant
	reply, err := s.work(&route, w, r)
	r.Content = nil
	if err == nil {
		err = holdReply(w, r, reply)
	}
	if err = s.record(&route, w, r, reply, err); err != nil {
		if route.EnvelopeFor != nil {
			route.Envelope = route.EnvelopeFor(r)
		}
		s.refuse(route, w, raw, err)
		return nil
	}
	if reply.long == nil {
		if reply.Send(w); w.transfer.Cancelled() {
			panic(http.ErrAbortHandler)
		}
		return nil
	}
	reply.long.request = r
	return reply.long
}

// work takes a request up to its reply. It has no place among the requests while its body comes.
func (s *Server) work(route *Route, w *Trace, r *Request) (Reply, error) {
	err := s.identify(route, w, r)
	if err == nil {
		err = s.awaitAccessLog(route, r)
	}
	switch {
	case err != nil:
	case r.isWrite():
		err = r.readContent(w, route.TransfersFile || route.Batch)
	default:
		err = reserveReply(route, w, r)
	}
	if err != nil {
		return Reply{}, err
	}
	return s.withPermits(route, w, r)
}

// holdReply accounts for a reply that may have to wait for its client. Only a read is refused, as a write has happened.
func holdReply(w *Trace, r *Request, reply Reply) error {
	switch size := len(reply.Body); {
	case reply.stream != nil && w.transfer.IsLarge():
		return nil // The page's reservation stands until it is sent.
	case reply.stream == nil && size <= bufferedBytes:
		w.transfer.Release()
		return nil
	case r.isWrite():
		w.transfer.MustHold(size)
		return nil
	default:
		return w.transfer.Hold(size)
	}
}

func (s *Server) refuse(route Route, w *Trace, r *http.Request, err error) {
	w.transfer.Release()
	s.Limits.DelayRefusal(r.Context(), err)
	reply := route.Envelope.Refusal(w, err)
	if len(reply.Body) > bufferedBytes {
		w.transfer.MustHold(len(reply.Body))
	}
	reply.Send(w)
}

func (s *Server) authenticate(route *Route, w *Trace, r *Request) error {
	if err := s.Serving(); err != nil && !route.SkipReadiness {
		return err
	}
	if route.Auth.Check == nil {
		return nil
	}
	if err := r.check(route.Auth); err != nil {
		return err
	}
	w.Tenant = r.Tenant
	return nil
}

func (s *Server) answer(route Route, w *Trace, r *Request) (Reply, error) {
	if err := route.refuseUnread(r); err != nil {
		return Reply{}, err
	}
	r.Operation = idempotency.NewOperation() // A GET may write too, as an issuer's callback does.
	if _, keyed := r.Header[idempotencyKey]; keyed && r.isWrite() && r.Caller.Kind != "" && !route.NoIdempotency {
		return s.answerOnce(route, w, r)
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
	if r.isWrite() && r.ifMatch() != "" && !route.takesIfMatch() {
		return domain.Invalid("If-Match", "is not supported by this route, so the write would not be conditional")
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
