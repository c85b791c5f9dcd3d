package accesslog

import (
	"context"
	"net/netip"
	"sync"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// Request gathers what one request is to record. It travels in the context, as a trace's span does, so that the
// query which knows whom a page shows need not know who asked. Work that no request caused has none.
type Request struct {
	Log       *Log
	ID, Route string
	Address   netip.Addr

	mu     sync.Mutex
	shown  []string
	failed bool
}

type requestKey struct{}

// WithRequest returns a context that carries a Request. With nil, nothing that is done under it is recorded.
func WithRequest(ctx context.Context, r *Request) context.Context {
	return context.WithValue(ctx, requestKey{}, r)
}

func requestOf(ctx context.Context) *Request {
	r, _ := ctx.Value(requestKey{}).(*Request)
	return r
}

// Entry returns an entry of the request, at the present time.
func (r *Request) Entry(tenant string, kind Kind, actor domain.Actor, users ...string) Entry {
	return Entry{
		Source: Source{Tenant: tenant, Kind: kind, Actor: actor, Address: r.Address, Route: r.Route},
		Time:   time.Now(), RequestID: r.ID, Users: users,
	}
}

// Show notes that the reply to a request shows some users' data.
func Show(ctx context.Context, userIDs ...string) {
	if r := requestOf(ctx); r != nil {
		r.Show(userIDs...)
	}
}

// Show notes that the reply shows some users' data.
func (r *Request) Show(userIDs ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.shown = append(r.shown, userIDs...)
}

// ShowEach is Show for the first rows of a list, up to a limit.
func ShowEach[R any](ctx context.Context, rows []R, limit int, userID func(R) string) {
	ids := make([]string, min(len(rows), limit))
	for i := range ids {
		ids[i] = userID(rows[i])
	}
	Show(ctx, ids...)
}

// TakeShown returns the ids that were noted since the last call.
func (r *Request) TakeShown() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	shown := r.shown
	r.shown = nil
	return shown
}

// RecordChange records where the events of a user or an account came from. at is their time.
func RecordChange(ctx context.Context, tenant string, actor domain.Actor, id string, at time.Time) {
	if r := requestOf(ctx); r != nil {
		e := r.Entry(tenant, Change, actor, id)
		e.Time = at
		r.Log.Add(e)
	}
}

// Attempt is a try at signing in. It holds nothing that was typed.
type Attempt struct {
	// Tenant is known to exist, or is empty. So is the user.
	Tenant, UserID string
	Method         string
	Time           time.Time
}

// RecordFailure records an attempt if err refuses it. Only the first refusal of a request counts.
func RecordFailure(ctx context.Context, a Attempt, err error) {
	r, code := requestOf(ctx), domain.CodeOf(err)
	if r == nil || code == domain.CodeInternal || code == domain.CodeUnavailable || domain.ChallengeOf(err) != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.failed {
		return
	}
	r.failed = true
	e := r.Entry(a.Tenant, SignInFailed, Anonymous)
	e.Method, e.Time = a.Method, a.Time
	if code == domain.CodeThrottled || code == domain.CodeLocked {
		e.Kind = LockedOut
	}
	if a.UserID != "" {
		e.Users = []string{a.UserID}
	}
	r.Log.Add(e)
}
