package history

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/feedindex"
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

// These are the SQL for the position of the tenant's last landmark before the clock reached a time,
// and of the first one after. Where there is none, they give the lowest and the highest position.
const (
	landmarks      = `SELECT major, minor FROM rollbook_feed.events WHERE tenant = $1 AND ` + feedindex.IsLandmark
	landmarkBefore = `((` + landmarks + ` AND latest < %s ORDER BY latest DESC, major DESC, minor DESC LIMIT 1) UNION ALL SELECT 0, 0 LIMIT 1)`
	landmarkAfter  = `((` + landmarks + ` AND latest >= %s ORDER BY latest, major, minor LIMIT 1) UNION ALL SELECT 9223372036854775807, 0 LIMIT 1)`
)

// selectEntries scans the index of the narrowest filter, and checks the others row by row.
func selectEntries(q FeedQuery, limit int) (sql string, args []any) {
	args = []any{q.Tenant, q.After.Major, q.After.Minor, limit}
	parameter := func(value any) string {
		args = append(args, value)
		return "$" + strconv.Itoa(len(args))
	}
	source, after, conditions := "", "$2::bigint, $3::bigint", ""
	order := "major, minor"
	if q.Backwards {
		if order = "major DESC, minor DESC"; q.After != (Position{}) {
			after, conditions = "0, 0", " AND (major, minor) < ("+after+")"
		}
	}
	if q.UserID != "" {
		source = pg.EqualByHash([]string{"tenant"}, []string{"$1"}) + " AND user_id = " + parameter(q.UserID)
	}
	filter := func(column, value string) {
		if source == "" {
			source = pg.EqualByHash([]string{"tenant", column}, []string{"$1", value})
		} else {
			conditions += " AND " + column + " = " + value
		}
	}
	if q.Actor != "" {
		filter("actor", parameter(q.Actor))
	}
	prefix, isFamily := strings.CutSuffix(q.Type, "*")
	scanEachType := isFamily && source == ""
	switch {
	case scanEachType:
		filter("type", "wanted")
	case isFamily:
		conditions += " AND starts_with(type, " + parameter(prefix) + ")"
	case q.Type != "":
		filter("type", parameter(q.Type))
	}
	if !q.From.IsZero() {
		from := parameter(q.From)
		conditions += " AND time >= " + from
		// Given two lower bounds on a row, PostgreSQL may start its scan at the earlier. So it gets only the later.
		after = fmt.Sprintf(`SELECT later[1], later[2] FROM `+landmarkBefore+` landmark, greatest(ARRAY[%s], ARRAY[major, minor]) later`, from, after)
	}
	if !q.To.IsZero() {
		const skew = `(SELECT skew_ms + 1 FROM rollbook_feed.heads WHERE tenant = $1) * interval '1 millisecond'`
		to := parameter(q.To) + "::timestamptz"
		conditions += " AND time <= " + to + " AND (major, minor) < " + fmt.Sprintf(landmarkAfter, to+" + "+skew)
	}
	page := ` ORDER BY ` + order + ` LIMIT $4`
	sql = `
		SELECT major, minor, stream, version, type, hash FROM rollbook_feed.events
		WHERE ` + cmp.Or(source, "tenant = $1") + ` AND (major, minor) > (` + after + `)` + conditions + page
	if scanEachType {
		// The index holds a hash of the type, so a family is a page of each of its types, merged.
		types := slices.DeleteFunc(codec.Names(), func(name string) bool { return !strings.HasPrefix(name, prefix) })
		sql = `SELECT found.* FROM unnest(` + parameter(types) + `::text[]) wanted, LATERAL (` + sql + `) found` + page
	}
	return sql, args
}
