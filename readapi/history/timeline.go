package history

import (
	"cmp"
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/views"
)

// Entry is an event of one user or account, with what it changed.
type Entry struct {
	views.Event
	Changes []Change `json:"changes"`
}

// TimelineQuery asks for a page of one user's or account's history.
type TimelineQuery struct {
	Tenant, ID string
	After      Position
	Limit      int
}

// subject is a user or an account as some of its events leave it.
type subject interface {
	evolve(codec.Envelope) subject
	// describe returns the document that changes are named by. It is nil while the subject does not exist.
	describe() (freeform.Object, error)
}

// UserHistory returns a user's events. It outlives their deletion and, in outline, their erasure.
func (s *Service) UserHistory(ctx context.Context, caller domain.Caller, q TimelineQuery) (Page[Entry], error) {
	if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
		return Page[Entry]{}, err
	}
	page, found, err := s.timeline(ctx, q, streams.User(q.Tenant, q.ID), userSubject{id: q.ID})
	if err == nil && !found {
		err = user.ErrNotFound
	}
	return page, err
}

// AccountHistory returns the events of a shared account, or of a user as they concern their own.
func (s *Service) AccountHistory(ctx context.Context, caller domain.Caller, q TimelineQuery) (Page[Entry], error) {
	if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
		return Page[Entry]{}, err
	}
	for _, stream := range accountStreams(q.Tenant, q.ID) {
		if page, found, err := s.timeline(ctx, q, stream, accountSubject{id: q.ID}); err != nil || found {
			return page, err
		}
	}
	return Page[Entry]{}, account.ErrNotFound
}

func accountStreams(tenant, id string) []streams.Name {
	return []streams.Name{streams.Account(tenant, id), streams.User(tenant, id)}
}

func (s *Service) timeline(ctx context.Context, q TimelineQuery, stream streams.Name, state subject) (page Page[Entry], found bool, err error) {
	if !user.ValidID(q.ID) {
		return page, false, nil
	}
	page.Events = []Entry{}
	size := 0
	err = s.walk(ctx, stream, func(e codec.Envelope) (bool, error) {
		before := state
		if found, state = true, state.evolve(e); !e.Position.After(q.After) {
			return true, nil
		}
		if n := len(page.Events); n == q.Limit || size > pageBytes {
			page.Next = &page.Events[n-1].Position
			return false, nil
		}
		entry, err := newEntry(e, before, state)
		page.Events, size = append(page.Events, entry), size+e.Record.Size()
		return true, err
	})
	return page, found, err
}

func newEntry(e codec.Envelope, before, after subject) (Entry, error) {
	shown, err := views.NewEvent(e)
	from, fromErr := before.describe()
	to, toErr := after.describe()
	return Entry{Event: shown, Changes: diff([]Change{}, "", from, to)}, cmp.Or(err, fromErr, toErr)
}
