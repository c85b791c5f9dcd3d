package history

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/views"
)

// FeedQuery asks for a page of a tenant's events. An empty filter selects all.
type FeedQuery struct {
	Tenant string
	After  Position
	Limit  int
	// UserID selects the events that belong to a user: their own, and those of their sessions and devices.
	UserID string
	Type   string
	// Actor is an actor's id, or the kind of one that has none.
	Actor string
	// From and To include their ends.
	From, To time.Time
}

// entry is the feed's row of an event.
type entry struct {
	Major, Minor uint64
	Stream       string
	Version      int64
	Type         string
	Hash         []byte
}

func (e entry) position() Position { return Position{Major: e.Major, Minor: e.Minor} }

// Feed returns a page of a tenant's events.
func (s *Service) Feed(ctx context.Context, caller domain.Caller, q FeedQuery) (Page[views.Event], error) {
	page := Page[views.Event]{Events: []views.Event{}}
	if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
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
	events, err := s.open(ctx, records)
	if err != nil {
		return page, err
	}
	for _, e := range events {
		shown, err := views.NewEvent(e)
		if err != nil {
			return page, err
		}
		page.Events = append(page.Events, shown)
	}
	if len(entries) > len(records) {
		page.Next = new(entries[len(records)-1].position().String())
	}
	return page, nil
}

// firstAt is the SQL for the position of the tenant's first event by which the clock had reached a time, or else the highest position.
const firstAt = `(
	(SELECT major, minor FROM rollbook_feed.events WHERE tenant = $1 AND latest >= %s ORDER BY latest, major, minor LIMIT 1)
	UNION ALL SELECT 9223372036854775807, 0 LIMIT 1)`

// entries scans the index of the narrowest filter, and checks the others row by row.
func (s *Service) entries(ctx context.Context, q FeedQuery, limit int) ([]entry, error) {
	conditions, args := "", []any{q.Tenant, q.After.Major, q.After.Minor, limit}
	add := func(condition string, value any) {
		args = append(args, value)
		conditions += " AND " + strings.ReplaceAll(condition, "?", "$"+strconv.Itoa(len(args)))
	}
	unindexed := ""
	for _, filter := range [][2]string{{"user_id", q.UserID}, {"actor", q.Actor}, {"type", q.Type}} {
		if filter[1] != "" {
			add(filter[0]+unindexed+" = ?", filter[1])
			unindexed = " || ''"
		}
	}
	if !q.From.IsZero() {
		add("time >= ? AND (major, minor) >= "+fmt.Sprintf(firstAt, "?"), q.From)
	}
	if !q.To.IsZero() {
		const pastTheSkew = `?::timestamptz + (SELECT skew_ms + 1 FROM rollbook_feed.heads WHERE tenant = $1) * interval '1 millisecond'`
		add("time <= ? AND (major, minor) < "+fmt.Sprintf(firstAt, pastTheSkew), q.To)
	}
	found, err := database.Scan(ctx, s.Pool, `
		SELECT major, minor, stream, version, type, hash FROM rollbook_feed.events
		WHERE tenant = $1 AND (major, minor) > ($2, $3)`+conditions+`
		ORDER BY major, minor LIMIT $4`,
		args, pgx.RowToStructByPos[entry])
	if err != nil {
		return nil, fmt.Errorf("read the feed: %w", err)
	}
	return found, nil
}

// fetch reads the entries' events from the log, a few at a time, until they fill a page.
func (s *Service) fetch(ctx context.Context, entries []entry) (records []eventstore.Record, _ error) {
	const atOnce = 8
	size := 0
	for some := range slices.Chunk(entries, atOnce) {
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
		if size > pageBytes {
			break
		}
	}
	return records, nil
}

func (s *Service) record(ctx context.Context, e entry) (eventstore.Record, error) {
	read, err := s.Log.ReadStream(ctx, e.Stream, e.Version-1, 1)
	switch {
	case err != nil:
		return eventstore.Record{}, logError(err)
	case len(read) == 0 || !bytes.Equal(codec.Hash(read[0]), e.Hash):
		return eventstore.Record{}, domain.Errorf(domain.CodeConflict, "%s is no longer in the log as it was written; run `rollbook audit verify`", e)
	}
	return read[0], nil
}

func (e entry) String() string {
	return fmt.Sprintf("the event %q, version %d of %q, at position %s", e.Type, e.Version, e.Stream, e.position())
}
