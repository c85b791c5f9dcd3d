package users

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
	"github.com/rollbook/rollbook/readmodel/views"
)

// maxSeriesCounts bounds a series' points times its groups.
const maxSeriesCounts = 20_000

// SeriesQuery asks for Stats at the end of each interval, from the one that holds From to the one that holds To.
// The intervals are those of the Filter's Zone.
type SeriesQuery struct {
	Filter
	// GroupBy is empty, or a result of ParseGroupBy.
	GroupBy  filter.Path
	From, To time.Time
	Interval Interval
}

// Point is the Stats at the end of one interval.
type Point struct {
	Time   views.Time `json:"time" doc:"When the interval starts. The counts are those at its end."`
	Total  int        `json:"total" minimum:"0"`
	Groups []Group    `json:"groups" doc:"Largest first, without those that are empty at this point."`
	Other  int        `json:"other,omitzero" minimum:"0" doc:"The sum of the groups that the series has no room for."`
	Erased int        `json:"erased" minimum:"0" doc:"Users who existed then and were erased since. No count holds them."`
}

// Series counts users over time.
func (s *Service) Series(ctx context.Context, caller domain.Caller, q SeriesQuery) ([]Point, error) {
	if err := caller.Authorize(domain.ReadUsers, q.Tenant); err != nil {
		return nil, err
	}
	where, err := q.resolve()
	if err != nil {
		return nil, err
	}
	// Plain totals tell nothing about what any user held.
	if len(where) > 0 || q.GroupBy != "" {
		if err := caller.Authorize(domain.ReadHistory, q.Tenant); err != nil {
			return nil, err
		}
	}
	bounds, err := q.Interval.bounds(q.From, q.To, cmp.Or(q.Zone, time.UTC))
	if err != nil {
		return nil, err
	}

	plan := seriesPlan{tenant: q.Tenant, ends: bounds[1:], where: where}
	if q.GroupBy != "" {
		plan.groupBy = new(usermodel.NewPath(q.Tenant, string(q.GroupBy)))
	}
	query := plan.statement()
	lines, err := pg.Scan(ctx, s.pool, query.sql, query.args, pgx.RowToStructByPos[line])
	if err != nil {
		return nil, listError("count users over time", err)
	}
	return pointsOf(bounds[:len(bounds)-1], lines)
}

// line is one count over time, as the points at which it changes and by how much.
type line struct {
	// Key is a value's, or one of those in series_plan.go.
	Key     []byte
	Points  []int
	Changes []int
	Kind    usermodel.Kind
	Text    []byte
}

func (l line) counts(points int) []int {
	counts := make([]int, points+1)
	for i, point := range l.Points {
		counts[point] += l.Changes[i]
	}
	for i := 1; i < points; i++ {
		counts[i] += counts[i-1]
	}
	return counts[:points]
}

// pointsOf takes lines in the order of their keys, which groups of one size keep.
func pointsOf(starts []time.Time, lines []line) ([]Point, error) {
	points := make([]Point, len(starts))
	for i, start := range starts {
		points[i] = Point{Time: views.Time{Time: start}, Groups: []Group{}}
	}
	for _, l := range lines {
		value, err := groupValue(l.Kind, string(l.Text))
		if err != nil {
			return nil, err
		}
		for i, count := range l.counts(len(points)) {
			switch key := string(l.Key); {
			case key == totalKey:
				points[i].Total = count
			case key == erasedKey:
				points[i].Erased = count
			case key == otherKey:
				points[i].Other = count
			case count > 0:
				points[i].Groups = append(points[i].Groups, Group{Value: value, Count: count})
			}
		}
	}
	for _, p := range points {
		slices.SortStableFunc(p.Groups, func(a, b Group) int { return b.Count - a.Count })
	}
	return points, nil
}
