package rest

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// Recording says what a route's replies leave in the access log. The zero Recording is no declaration.
// On any route, the commands record changes, and the failed sign-ins that reach them.
type Recording struct {
	Kind accesslog.Kind
	// Everyone marks a download that holds all users.
	Everyone bool
	// Polled marks a page that asks again by itself, so that repeats are dropped.
	Polled bool
	// nothing tells RecordsNothing from the zero Recording.
	nothing bool
}

// The declarations that a route can make.
var (
	// RecordsNothing is for a reply with nobody's personal data but the caller's own, or what the caller has just written.
	RecordsNothing = Recording{nothing: true}
	// RecordsFailedSignIn also records a credential that is refused before it reaches a command.
	RecordsFailedSignIn = Recording{Kind: accesslog.SignInFailed}

	RecordsUserRead    = Recording{Kind: accesslog.UserRead}
	RecordsUsersListed = Recording{Kind: accesslog.UsersListed}
	RecordsHistoryRead = Recording{Kind: accesslog.HistoryRead}
	RecordsDownload    = Recording{Kind: accesslog.Download}
	RecordsExport      = Recording{Kind: accesslog.Export, Everyone: true}
	RecordsBackup      = Recording{Kind: accesslog.Backup, Everyone: true}
)

// WhenPolled returns the Recording for a page that asks again by itself.
func (r Recording) WhenPolled() Recording {
	r.Polled = true
	return r
}

var errRefusedPage = domain.Errorf(domain.CodeUnauthenticated, "a page refused a credential")

// awaitAccessLog holds back a request that may add entries while the log is behind.
func (s *Server) awaitAccessLog(route *Route, r *Request) error {
	r.access.TakeShown() // What authentication read is shown to nobody.
	if route.SkipReadiness || route.Records.Kind == "" && !r.isWrite() {
		return nil
	}
	return s.AccessLog.AwaitRoom(r.Context())
}

// record makes the entry of a reply before it is sent. A long reply makes its own, once it is sure to start.
func (s *Server) record(route *Route, w *Trace, r *Request, reply Reply, err error) error {
	kind := route.Records.Kind
	switch {
	case kind == accesslog.SignInFailed:
		refusal := err
		if err == nil && reply.Status == http.StatusUnauthorized {
			refusal = errRefusedPage
		}
		if domain.CodeOf(refusal) == domain.CodeUnauthenticated {
			accesslog.RecordFailure(r.Context(), accesslog.Attempt{Tenant: w.Tenant, Time: time.Now()}, refusal)
		}
		return err
	case kind == "", err != nil, reply.long != nil, reply.Status == http.StatusSeeOther:
		return err
	}
	succeeded := reply.Status < http.StatusBadRequest
	if succeeded {
		r.showUserInPath()
	}
	e := r.entry(kind)
	// A search that found nobody, or a count, has still told something.
	isSearch := kind != accesslog.UserRead && kind != accesslog.Download && r.Caller.Kind != domain.ActorUser
	switch {
	case len(e.Users) == 0 && (!isSearch || !succeeded):
	case route.Records.Polled:
		s.AccessLog.AddUnlessRepeat(e)
	case kind == accesslog.Download:
		s.AccessLog.Add(e)
		return s.AccessLog.Flush(r.Context())
	default:
		s.AccessLog.Add(e)
	}
	return nil
}

// recordStart makes the entry of a download durable. A list that is downloaded is an export.
func (s *Server) recordStart(ctx context.Context, route *Route, r *Request, reply *longReply) error {
	kind := reply.recordedAs(route.Records.Kind)
	if kind != accesslog.Download && kind != accesslog.Export && kind != accesslog.Backup {
		return nil
	}
	r.showUserInPath()
	e := r.entry(kind)
	if e.Everyone = route.Records.Everyone; kind == accesslog.Download && len(e.Users) == 0 {
		return nil
	}
	s.AccessLog.Add(e)
	return s.AccessLog.Flush(ctx)
}

// recordPart makes an entry for the users that a long reply has read since it last wrote.
func (s *Server) recordPart(ctx context.Context, route *Route, r *Request, reply *longReply) error {
	e := r.entry(reply.recordedAs(route.Records.Kind))
	if len(e.Users) == 0 || e.Kind == "" || e.Kind == accesslog.Download || route.Records.Everyone {
		return nil
	}
	if err := s.AccessLog.AwaitRoom(ctx); err != nil {
		return err
	}
	s.AccessLog.Add(e)
	return nil
}

func (l *longReply) recordedAs(declared accesslog.Kind) accesslog.Kind {
	if declared == accesslog.UsersListed && l.memory > 0 {
		return accesslog.Export
	}
	return declared
}

// showUserInPath spares the queries of one user from telling the access log. To a user, "me" is their own id.
func (r *Request) showUserInPath() {
	if id := r.Var("userId"); id != "" && (id != "me" || r.Me == nil) {
		r.access.Show(id)
	}
}

// entry takes the users who were shown so far. Those who look at themselves are left out.
func (r *Request) entry(kind accesslog.Kind) accesslog.Entry {
	shown := r.access.TakeShown()
	slices.Sort(shown)
	others := slices.DeleteFunc(slices.Compact(shown), func(id string) bool { return r.Caller.Is(r.Tenant, id) })
	return r.access.Entry(r.Tenant, kind, r.Caller.Actor, others...)
}
