// Package access reads the access log.
package access

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"net/netip"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readmodel/views"
)

// maxPageUsers ends a page of long lists early.
const maxPageUsers = 10_000

var errCursor = domain.Invalid("after", "must be the next of an earlier page")

// Service runs the queries.
type Service struct {
	log     *accesslog.Log
	history *history.Service
	names   *names.Service
}

// New returns a Service.
func New(log *accesslog.Log, events *history.Service, parties *names.Service) *Service {
	return &Service{log: log, history: events, names: parties}
}

// Query asks for a page of entries. An empty filter selects all.
type Query struct {
	// Tenant is empty for what belongs to no tenant, with the operators' own entries.
	Tenant, UserID, Actor string
	Kind                  accesslog.Kind
	From, To              time.Time
	After                 string
	Limit                 int
}

// Actor is a domain.Actor, or a stranger.
type Actor domain.Actor

// Entry is the document of an entry.
type Entry struct {
	Time      views.Time     `json:"time"`
	Kind      accesslog.Kind `json:"kind"`
	Actor     Actor          `json:"actor"`
	ActorName string         `json:"actorName,omitzero"`
	UserID    string         `json:"userId,omitzero"`
	UserIDs   []string       `json:"userIds,omitempty"`
	Everyone  bool           `json:"everyone,omitzero"`
	Address   string         `json:"address"`
	RequestID string         `json:"requestId"`
	Route     string         `json:"route,omitzero"`
	Method    string         `json:"method,omitzero"`
	Count     int            `json:"count,omitzero"`
}

// Page is a page of entries, newest first.
type Page struct {
	Entries []Entry `json:"entries"`
	Next    *string `json:"next"`
}

// List returns a page of entries.
func (s *Service) List(ctx context.Context, caller domain.Caller, q Query) (Page, error) {
	page := Page{Entries: []Entry{}}
	tenant := cmp.Or(q.Tenant, domain.OperatorsTenant)
	if err := caller.Authorize(domain.ReadHistory, tenant); err != nil {
		return page, err
	}
	after, err := paging.ParseCursor(q.After, func(p accesslog.Position) bool { return p.Time.Unix() > 0 })
	if err != nil {
		return page, errCursor
	}
	since, err := s.createdAt(ctx, caller, q)
	if err != nil {
		return page, err
	}
	found, err := s.log.Find(ctx, accesslog.Query{
		Tenant: tenant, UserID: q.UserID, Actor: q.Actor, Kind: q.Kind, From: q.From, To: q.To,
		Since: since, After: after, Limit: q.Limit + 1,
	})
	if err != nil {
		return page, err
	}
	labels, err := s.names.OperatorLabels(ctx, views.Each(found, func(f accesslog.Found) domain.Actor { return f.Actor }))
	if err != nil {
		return page, err
	}
	users := 0
	for i, f := range found {
		if i == q.Limit || users > maxPageUsers {
			cursor, err := json.Marshal(found[i-1].Position)
			page.Next = new(base64.RawURLEncoding.EncodeToString(cursor))
			return page, err
		}
		page.Entries = append(page.Entries, newEntry(f.Entry, q.UserID))
		page.Entries[i].ActorName = labels[f.Actor]
		users += len(page.Entries[i].UserIDs)
	}
	return page, nil
}

// createdAt returns the time of the first event of a query's user, or else of its tenant.
// No export has held one who has no event.
func (s *Service) createdAt(ctx context.Context, caller domain.Caller, q Query) (time.Time, error) {
	if q.Tenant == "" {
		return time.Time{}, nil
	}
	unrecorded := accesslog.WithRequest(ctx, nil)
	first, err := s.history.Feed(unrecorded, caller, history.FeedQuery{Tenant: q.Tenant, UserID: q.UserID, Limit: 1})
	if err != nil || len(first.Events) == 0 {
		return time.Now().Add(time.Hour), err
	}
	return first.Events[0].Time.Time, nil
}

// newEntry names only the user who was asked for, if one was.
func newEntry(e accesslog.Entry, askedFor string) Entry {
	shown := Entry{
		Time: views.Time{Time: e.Time.Truncate(time.Millisecond)}, Kind: e.Kind, Actor: Actor(e.Actor),
		UserID: askedFor, Everyone: e.Everyone, Address: textOf(e.Address), RequestID: e.RequestID,
		Route: e.Route, Method: e.Method, Count: e.Count,
	}
	switch {
	case askedFor != "":
	case len(e.Users) == 1:
		shown.UserID = e.Users[0]
	default:
		shown.UserIDs = e.Users
	}
	return shown
}

func textOf(address netip.Addr) string {
	if !address.IsValid() {
		return ""
	}
	return address.String()
}
