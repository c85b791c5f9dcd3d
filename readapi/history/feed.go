package history

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readmodel/views"
)

// FeedQuery asks for a page of a tenant's events. An empty filter selects all.
type FeedQuery struct {
	Tenant string
	After  Position
	Limit  int
	// Backwards gives the newest first. After, unless zero, is then the position to go on below.
	Backwards bool
	// UserID selects the events that belong to a user: their own, and those of their sessions and devices.
	UserID string
	// Type is a type of event, or a prefix with a wildcard, such as user.*.
	Type string
	// Actor is an actor's id, or the kind of one that has none.
	Actor string
	// From and To include their ends.
	From, To time.Time
}

// Feed returns a page of a tenant's events.
func (s *Service) Feed(ctx context.Context, caller domain.Caller, q FeedQuery) (Page[views.Event], error) {
	page := Page[views.Event]{Events: []views.Event{}}
	if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
		return page, err
	}
	if err := s.awaitFeed(ctx); err != nil {
		return page, err
	}
	entries, err := s.entries(ctx, q, q.Limit+1)
	if err != nil {
		return page, err
	}
	records, err := s.fetch(ctx, entries[:min(len(entries), q.Limit)])
	if err != nil {
		return page, err
	}
	events, err := s.decode(ctx, records)
	if err != nil {
		return page, err
	}
	for _, e := range events {
		shown, err := views.NewEvent(e)
		if err != nil {
			return page, err
		}
		page.Events = append(page.Events, shown)
		if id := e.UserID(); id != "" {
			accesslog.Show(ctx, id)
		}
	}
	if len(entries) > len(records) {
		page.Next = new(entries[len(records)-1].position().String())
	}
	return page, nil
}

// fetch reads the entries' events from the log, a few at a time, until they fill a page.
func (s *Service) fetch(ctx context.Context, entries []entry) (records []eventstore.Record, _ error) {
	const concurrency = 8
	size := 0
	for some := range slices.Chunk(entries, concurrency) {
		found, failures := make([]eventstore.Record, len(some)), make([]error, len(some))
		var reading sync.WaitGroup
		for i, e := range some {
			reading.Go(func() { found[i], failures[i] = s.record(ctx, e) })
		}
		reading.Wait()
		if err := cmp.Or(failures...); err != nil {
			return nil, err
		}
		records = append(records, found...)
		for _, r := range found {
			size += r.Size()
		}
		if size > maxPageBytes {
			break
		}
	}
	return records, nil
}

func (s *Service) record(ctx context.Context, e entry) (eventstore.Record, error) {
	read, err := s.log.ReadStream(ctx, e.Stream, e.Version-1, 1)
	switch {
	case err != nil:
		return eventstore.Record{}, logError(err)
	case len(read) == 0 || !bytes.Equal(codec.Hash(read[0]), e.Hash):
		return eventstore.Record{}, tampered(e.String())
	}
	return read[0], nil
}
