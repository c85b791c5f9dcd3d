package history

import (
	"cmp"
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readmodel/views"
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
	// Backwards gives the newest first. After, unless zero, is then the position to go on below.
	Backwards bool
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
	if q.Backwards {
		return s.timelineBackwards(ctx, q, stream, state)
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

// timelineBackwards walks forwards too, and describes only the events that are last when the walk ends.
func (s *Service) timelineBackwards(ctx context.Context, q TimelineQuery, stream streams.Name, state subject) (page Page[Entry], found bool, err error) {
	type step struct {
		event         codec.Envelope
		before, after subject
	}
	var last []step
	size, more := 0, false
	err = s.walk(ctx, stream, func(e codec.Envelope) (bool, error) {
		if found = true; q.After != (Position{}) && !q.After.After(e.Position) {
			return false, nil
		}
		before := state
		state = state.evolve(e)
		last, size = append(last, step{e, before, state}), size+e.Record.Size()
		for len(last) > q.Limit || size > pageBytes && len(last) > 1 {
			last, size, more = last[1:], size-last[0].event.Record.Size(), true
		}
		return true, nil
	})
	for _, step := range slices.Backward(last) {
		entry, failure := newEntry(step.event, step.before, step.after)
		page.Events, err = append(page.Events, entry), cmp.Or(err, failure)
	}
	if more {
		page.Next = &page.Events[len(last)-1].Position
	}
	return page, found, err
}

func newEntry(e codec.Envelope, before, after subject) (Entry, error) {
	shown, err := views.NewEvent(e)
	from, fromErr := before.describe()
	to, toErr := after.describe()
	return Entry{Event: shown, Changes: diff([]Change{}, "", from, to)}, cmp.Or(err, fromErr, toErr)
}
