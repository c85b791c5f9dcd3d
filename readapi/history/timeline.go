package history

import (
	"cmp"
	"context"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Entry is an event of one user or account, with what it changed.
type Entry struct {
	views.Event
	// Address is where the change came from. Only the access log knows it.
	Address string   `json:"address,omitzero"`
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

// UserHistory returns a user's events. It outlives their deletion and, in outline, their erasure.
func (s *Service) UserHistory(ctx context.Context, caller domain.Caller, q TimelineQuery) (Page[Entry], error) {
	if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
		return Page[Entry]{}, err
	}
	page, found, err := s.timeline(ctx, q, streams.User(q.Tenant, q.ID), describeUser)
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
		if page, found, err := s.timeline(ctx, q, stream, describeAccount); err != nil || found {
			return page, err
		}
	}
	return Page[Entry]{}, account.ErrNotFound
}

func accountStreams(tenant, id string) []streams.Name {
	return []streams.Name{streams.Account(tenant, id), streams.User(tenant, id)}
}

// timeline returns a page of a stream's history, and whether the stream has any events.
func (s *Service) timeline(
	ctx context.Context, q TimelineQuery, stream streams.Name, describe describer,
) (page Page[Entry], found bool, err error) {
	if !user.ValidID(q.ID) {
		return page, false, nil
	}
	read := s.readForwards
	if q.Backwards {
		read = s.readBackwards
	}
	w, err := read(ctx, q, stream)
	if err != nil {
		return page, false, err
	}
	if w.streamExists {
		accesslog.Show(ctx, q.ID)
	}
	page.Events = make([]Entry, len(w.steps))
	for i, step := range w.steps {
		if page.Events[i], err = newEntry(q.ID, step, describe); err != nil {
			return page, false, err
		}
	}
	if w.more {
		page.Next = &page.Events[len(page.Events)-1].Position
	}
	return page, w.streamExists, nil
}

// window is the steps of one page, in the page's order.
type window struct {
	steps        []step
	bytes        int
	more         bool
	streamExists bool
}

func (w *window) push(s step) {
	w.steps = append(w.steps, s)
	w.bytes += s.event.Record.Size()
}

func (w *window) dropFirst() {
	w.bytes -= w.steps[0].event.Record.Size()
	w.steps = w.steps[1:]
}

func (s *Service) readForwards(ctx context.Context, q TimelineQuery, stream streams.Name) (window, error) {
	start, err := s.lastSnapshot(ctx, stream, func(c snapshot) bool { return !c.position.After(q.After) })
	if err != nil {
		return window{}, err
	}
	w := window{streamExists: start.events > 0}
	err = s.replay(ctx, stream, start, func(next step) (bool, error) {
		w.streamExists = true
		if !next.event.Position.After(q.After) {
			return true, nil
		}
		w.more = len(w.steps) == q.Limit || w.bytes > maxPageBytes
		if !w.more {
			w.push(next)
		}
		return !w.more, nil
	})
	return w, err
}

// readBackwards replays forwards too, from at least a page before the cursor, and keeps the last steps.
func (s *Service) readBackwards(ctx context.Context, q TimelineQuery, stream streams.Name) (window, error) {
	beforeCursor := func(p Position) bool { return q.After == Position{} || q.After.After(p) }
	nearest, err := s.lastSnapshot(ctx, stream, func(c snapshot) bool { return beforeCursor(c.position) })
	if err != nil {
		return window{}, err
	}
	start, err := s.lastSnapshot(ctx, stream, func(c snapshot) bool { return c.events < nearest.events-q.Limit })
	if err != nil {
		return window{}, err
	}
	var w window
	err = s.replay(ctx, stream, start, func(next step) (bool, error) {
		w.streamExists = true
		if !beforeCursor(next.event.Position) {
			return false, nil
		}
		w.push(next)
		for len(w.steps) > q.Limit || w.bytes > maxPageBytes && len(w.steps) > 1 {
			w.dropFirst()
			w.more = true
		}
		return true, nil
	})
	slices.Reverse(w.steps)
	return w, err
}

func newEntry(id string, s step, describe describer) (Entry, error) {
	shown, err := views.NewEvent(s.event)
	from, fromErr := describe(id, s.before)
	to, toErr := describe(id, s.after)
	return Entry{Event: shown, Changes: diff([]Change{}, "", from, to)}, cmp.Or(err, fromErr, toErr)
}
