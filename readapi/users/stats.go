package users

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

const (
	// MaxGroups is the number of groups that Stats lists.
	MaxGroups = 1000
	// maxGroupBytes is how much of its value a group shows.
	maxGroupBytes = 1024
)

// Stats counts users.
type Stats struct {
	Total int `json:"total" minimum:"0"`
	// Groups is empty without a path to group by. A user is in one group for each element of an array.
	Groups []Group `json:"groups" doc:"Largest first. A user counts in one group for each element of an array."`
	Other  int     `json:"other,omitzero" minimum:"0" doc:"The sum of the groups beyond the first 1,000."`
	Erased *int    `json:"erased,omitzero" minimum:"0" doc:"With asOf: users who existed then, were erased, and are in no count."`
}

// Group counts the users who have one value.
type Group struct {
	Value json.RawMessage `json:"value" doc:"Null for the users who lack the value, and {} for any object."`
	Count int             `json:"count" minimum:"0"`
}

// ParseGroupBy reads a path that users can be grouped by.
func ParseGroupBy(text string) (filter.Path, error) {
	path, err := filter.ParsePath(text)
	if err != nil {
		return "", err
	}
	f, err := lookUp(path)
	switch {
	case err != nil:
		return "", fmt.Errorf("is unknown: %w", err)
	case f.storage == object:
		return "", fmt.Errorf("cannot be an object; use a path such as %s", f.members[0])
	case f.storage != inValues:
		return "", fmt.Errorf("cannot be %s, which nearly every user has a value of their own for", f.name)
	}
	return filter.Path(f.name), nil
}

// Stats counts the users whom a filter selects and, given a result of ParseGroupBy, those with each value there.
func (s *Service) Stats(ctx context.Context, caller domain.Caller, f Filter, groupBy filter.Path) (Stats, error) {
	erased, err := s.Erased(ctx, caller, f)
	if err != nil {
		return Stats{}, err
	}
	if groupBy == "" {
		total, err := s.Count(ctx, caller, f)
		return Stats{Total: total, Groups: []Group{}, Erased: erased}, err
	}
	selected, err := selectUsers(caller, f)
	if err != nil {
		return Stats{}, err
	}
	stats, err := s.countGroups(ctx, selected, usermodel.NewPath(f.Tenant, string(groupBy)))
	if err != nil {
		return Stats{}, listError("count users by group", err)
	}
	stats.Erased = erased
	return stats, nil
}

func (s *Service) countGroups(ctx context.Context, selected selection, path usermodel.Path) (Stats, error) {
	query := &statement{from: selected.from}
	ids, err := s.selectIDs(ctx, query, selected.where)
	if err != nil {
		return Stats{}, err
	}
	values := valuesAt(query, path)
	query.sql = fmt.Sprintf(`
		WITH %s
		SELECT (SELECT users FROM total), (SELECT sum(users)::bigint FROM groups), g.users, g.first_id, v.kind, v.text
		FROM (SELECT * FROM groups WHERE users > 0 ORDER BY users DESC, key LIMIT %d) g
		LEFT JOIN LATERAL (SELECT kind, substr(text, 1, %d) AS text FROM %s AND key = g.key LIMIT 1) v ON true
		ORDER BY g.users DESC, g.key`,
		totalAndGroups(selected.where, ids, values), MaxGroups, maxGroupBytes+1, values)

	var stats Stats
	var sum int
	groups, err := pg.Scan(ctx, s.pool, query.sql, query.args, func(row pgx.CollectableRow) (g Group, err error) {
		var firstID *string
		var kind *usermodel.Kind
		var text []byte
		if err := row.Scan(&stats.Total, &sum, &g.Count, &firstID, &kind, &text); err != nil {
			return g, err
		}
		if g.Count == 1 && firstID != nil { // A group of one shows that user's own value.
			accesslog.Show(ctx, *firstID)
		}
		g.Value, err = groupValue(*cmp.Or(kind, new(usermodel.AnyKind)), string(text))
		return g, err
	})
	stats.Groups, stats.Other = append([]Group{}, groups...), sum
	for _, g := range groups {
		stats.Other -= g.Count
	}
	return stats, err
}

// totalAndGroups defines the tables total and groups. The users without a value have the key null.
// As in a series, values need to be joined with users only where a filter leaves some out.
func totalAndGroups(where allOf, ids, values string) string {
	if len(where) == 0 {
		valued := `SELECT count(*) FROM (SELECT DISTINCT created_at, id FROM ` + values + byCreation + `) v`
		return `
			total AS (SELECT count(*) AS users FROM (` + ids + `) m),
			groups AS (
				SELECT key, count(*) AS users, min(id) AS first_id FROM ` + values + ` GROUP BY key
				UNION ALL SELECT NULL, users - (` + valued + `), NULL FROM total)`
	}
	// The planner cannot make a nested loop of a full join, however few rows it expects.
	return `
		matches AS MATERIALIZED (SELECT id FROM (` + ids + `) m),
		total AS (SELECT count(*) AS users FROM matches),
		groups AS (
			SELECT v.key, count(m.id) AS users, min(m.id) AS first_id
			FROM matches m FULL JOIN (SELECT id, key FROM ` + values + `) v ON v.id = m.id GROUP BY v.key)`
}

// groupValue returns a value as JSON. AnyKind stands for none.
func groupValue(kind usermodel.Kind, text string) (json.RawMessage, error) {
	switch {
	case kind == usermodel.AnyKind:
		return json.RawMessage("null"), nil
	case kind == usermodel.KindObject:
		return json.RawMessage("{}"), nil
	case len(text) > maxGroupBytes:
		return json.Marshal(strings.ToValidUTF8(text[:maxGroupBytes], "") + "…")
	case kind == usermodel.KindString:
		return json.Marshal(text)
	}
	return json.RawMessage(text), nil
}
