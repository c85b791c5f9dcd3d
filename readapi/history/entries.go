package history

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

// entry is the feed's row of an event.
type entry struct {
	Major, Minor uint64
	Stream       string
	Version      int64
	Type         string
	Hash         []byte
}

func (e entry) position() Position { return Position{Major: e.Major, Minor: e.Minor} }

func (e entry) String() string {
	return fmt.Sprintf("the event %q, version %d of %q, at position %s", e.Type, e.Version, e.Stream, e.position())
}

func (s *Service) entries(ctx context.Context, q FeedQuery, limit int) ([]entry, error) {
	sql, args := selectEntries(q, limit)
	found, err := pg.Scan(ctx, s.pool, sql, args, pgx.RowToStructByPos[entry])
	if err != nil {
		return nil, fmt.Errorf("read the feed: %w", err)
	}
	return found, nil
}

// These select the position of the tenant's last event before the clock reached a time, and of the first one after.
// Where there is none, they give the lowest and the highest position.
const (
	positionBefore = `(
		(SELECT major, minor FROM rollbook_feed.events WHERE tenant = $1 AND latest < %s
		 ORDER BY latest DESC, major DESC, minor DESC LIMIT 1)
		UNION ALL SELECT 0, 0 LIMIT 1)`
	positionAfter = `(
		(SELECT major, minor FROM rollbook_feed.events WHERE tenant = $1 AND latest >= %s
		 ORDER BY latest, major, minor LIMIT 1)
		UNION ALL SELECT 9223372036854775807, 0 LIMIT 1)`
)

// entrySelect builds the conditions of a query on the feed. Every value is a parameter.
type entrySelect struct {
	conditions []string
	args       []any
	hasIndex   bool
}

func (s *entrySelect) param(value any) string {
	s.args = append(s.args, value)
	return "$" + strconv.Itoa(len(s.args))
}

func (s *entrySelect) where(format string, parts ...any) {
	s.conditions = append(s.conditions, fmt.Sprintf(format, parts...))
}

// equal filters by an indexed column. The first call picks the index: IS TRUE keeps the planner from a later one's.
func (s *entrySelect) equal(column, value string) {
	if s.hasIndex {
		s.where("(%s = %s) IS TRUE", column, value)
	} else {
		s.where("%s = %s", column, value)
	}
	s.hasIndex = true
}

// bound limits the scan to the positions that the cursor and the times allow.
func (s *entrySelect) bound(q FeedQuery) {
	after := "$2::bigint, $3::bigint"
	if q.Backwards && q.After != (Position{}) {
		s.where("(major, minor) < (%s)", after)
		after = "0, 0"
	}
	if !q.From.IsZero() {
		from := s.param(q.From)
		s.where("time >= %s", from)
		// Given two lower bounds on a row, PostgreSQL may start its scan at the earlier. So it gets only the later.
		after = fmt.Sprintf(`SELECT later[1], later[2] FROM %s p, greatest(ARRAY[%s], ARRAY[major, minor]) later`,
			fmt.Sprintf(positionBefore, from), after)
	}
	s.where("(major, minor) > (%s)", after)
	if !q.To.IsZero() {
		const skew = `(SELECT skew_ms + 1 FROM rollbook_feed.heads WHERE tenant = $1) * interval '1 millisecond'`
		to := s.param(q.To) + "::timestamptz"
		s.where("time <= %s", to)
		s.where("(major, minor) < %s", fmt.Sprintf(positionAfter, to+" + "+skew))
	}
}

// selectEntries scans the index of the narrowest filter, and checks the others row by row.
func selectEntries(q FeedQuery, limit int) (sql string, args []any) {
	s := &entrySelect{conditions: []string{"tenant = $1"}, args: []any{q.Tenant, q.After.Major, q.After.Minor, limit}}
	if q.UserID != "" {
		s.equal("user_id", s.param(q.UserID))
	}
	if q.Actor != "" {
		s.equal("actor", s.param(q.Actor))
	}
	prefix, isWildcard := strings.CutSuffix(q.Type, "*")
	scanEachType := isWildcard && !s.hasIndex
	switch {
	case scanEachType:
		s.equal("type", "wanted")
	case isWildcard:
		s.where("starts_with(type, %s)", s.param(prefix))
	case q.Type != "":
		s.equal("type", s.param(q.Type))
	}
	s.bound(q)

	page := ` ORDER BY major, minor LIMIT $4`
	if q.Backwards {
		page = ` ORDER BY major DESC, minor DESC LIMIT $4`
	}
	sql = `
		SELECT major, minor, stream, version, type, hash FROM rollbook_feed.events
		WHERE ` + strings.Join(s.conditions, " AND ") + page
	if scanEachType {
		// The index is in the log's order only within one type, so this merges a page of each.
		types := slices.DeleteFunc(codec.Names(), func(name string) bool { return !strings.HasPrefix(name, prefix) })
		sql = `SELECT found.* FROM unnest(` + s.param(types) + `::text[]) wanted, LATERAL (` + sql + `) found` + page
	}
	return sql, s.args
}
