package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

const (
	maxGroupRows   = 50
	maxPathColumns = 3
)

type answer struct {
	Title string
	Total int64
	// Share compares Total with all users.
	Share string
	Spans []link
	Trend *trend
	// Note says what is left out.
	Note      string
	GroupedBy string
	Groups    []groupRow
	Columns   []string
	Rows      []matchRow
	Pager     pager
}

type groupRow struct {
	Label, Hue, Percent string
	Count               int64
	Share               float64
	// Href narrows the filter to the group.
	Href string
	// value is its JSON.
	value string
}

type matchRow struct {
	party
	Cells             []attribute
	Created, SignedIn string
}

func (a API) answer(r *rest.Request, asked question) (*answer, error) {
	v := &answer{Title: "Users now", GroupedBy: pathLabel(asked.groupBy)}
	if asked.isPast() {
		v.Title = "Users at the end of " + date(asked.day)
	}
	// The list comes first, as it refuses a key that may not see the past.
	if err := a.addMatches(r, asked, v); err != nil {
		return nil, err
	}
	addCounts := a.addCountsOverTime
	if !may(r, domain.ReadHistory) && (asked.Expr != nil || asked.groupBy != "") {
		addCounts = a.addPresentCounts
	}
	if err := addCounts(r, asked, v); err != nil || asked.Expr == nil {
		return v, err
	}
	all, err := a.Queries.Users.Count(r.Context(), r.Caller, users.Filter{Tenant: r.Tenant, AsOf: asked.AsOf})
	v.Share = fmt.Sprintf("of %s (%s)", count(int64(all)), percentage(int(v.Total), all))
	return v, err
}

func (a API) addPresentCounts(r *rest.Request, asked question, v *answer) error {
	stats, err := a.Queries.Users.Stats(r.Context(), r.Caller, asked.Filter, asked.groupBy)
	v.Total, v.Groups = int64(stats.Total), groupRows(r, asked, stats)
	v.Note = "A chart of this over time needs an audit or a write key."
	return err
}

// addCountsOverTime takes the total and the groups from the chart's last day, so that they agree with it.
func (a API) addCountsOverTime(r *rest.Request, asked question, v *answer) error {
	query := users.SeriesQuery{
		Filter: asked.Filter, GroupBy: asked.groupBy,
		From: asked.startOfDay(1 - asked.days), To: asked.startOfDay(0), Interval: users.Day,
	}
	query.AsOf = nil
	series, err := a.Queries.Users.Series(r.Context(), r.Caller, query)
	if err != nil {
		return err
	}
	last := series[len(series)-1]
	stats, lines := users.Stats{Total: last.Total, Groups: last.Groups}, min(len(last.Groups), len(lineHues))
	// A series with too many groups may lack the last day's largest, so the chart then shows the total.
	if last.Other > 0 {
		if stats, err = a.Queries.Users.Stats(r.Context(), r.Caller, asked.Filter, asked.groupBy); err != nil {
			return err
		}
		lines = 0
	}
	v.Total, v.Groups = int64(stats.Total), groupRows(r, asked, stats)
	v.Trend = newTrend(r, asked, series, v.Groups[:lines])
	if last.Erased > 0 {
		v.Note = "Not counted: " + countUsers(last.Erased) + " who existed then, and whose data has been erased."
	}
	for _, days := range periods {
		to := firstPage(r, "days", strconv.Itoa(days))
		v.Spans = append(v.Spans, link{Label: fmt.Sprint(days, " days"), Href: to, Current: days == asked.days})
	}
	return nil
}

func groupRows(r *rest.Request, asked question, stats users.Stats) (rows []groupRow) {
	shown := stats.Groups[:min(len(stats.Groups), maxGroupRows)]
	for i, group := range shown {
		row := newGroupRow(groupLabel(group.Value), group.Count, stats.Total)
		if row.value = string(group.Value); i < len(lineHues) {
			row.Hue = lineHues[i]
		}
		if condition := groupCondition(asked.groupBy, group.Value); condition != nil {
			row.Href = firstPage(r, "filter", append(slices.Clip(conditionsOf(asked.Expr)), condition).String(), "groupBy", "")
		}
		rows = append(rows, row)
	}
	other := stats.Other
	for _, group := range stats.Groups[len(shown):] {
		other += group.Count
	}
	if other > 0 {
		rows = append(rows, newGroupRow("(other values)", other, stats.Total))
	}
	return rows
}

func newGroupRow(label string, users, total int) groupRow {
	return groupRow{
		Label: label, Count: int64(users),
		Percent: percentage(users, total), Share: min(1, float64(users)/float64(max(total, 1))),
	}
}

func groupLabel(value json.RawMessage) string {
	var text *string
	switch {
	case json.Unmarshal(value, &text) != nil:
		return string(value)
	case text == nil:
		return "(no value)"
	}
	return newValue(*text).Text
}

// groupCondition returns the filter that selects a group, or nil if there is none.
func groupCondition(path filter.Path, value json.RawMessage) filter.Expr {
	if string(value) == "null" {
		return filter.Not{Expr: filter.Term{Path: path, Op: filter.Present}}
	}
	if literal, ok := literalOf(value); ok {
		return filter.Term{Path: path, Op: filter.Equal, Values: []filter.Literal{literal}}
	}
	return nil
}

func percentage(part, whole int) string {
	percent := 100 * float64(part) / float64(max(whole, 1))
	switch {
	case 0 < percent && percent < 1:
		return "<1%"
	case 99 < percent && percent < 100:
		return ">99%"
	}
	return fmt.Sprintf("%.0f%%", percent)
}

func pathLabel(path filter.Path) string { return strings.TrimPrefix(string(path), "attributes.") }

// columns returns the paths that a question is about, but for those that every table shows or no user's JSON has.
func (q question) columns() (paths []filter.Path) {
	skipped := append([]string{"", "uid", "email", "displayName", "organizations", "groups"}, timePaths[:2]...)
	for _, path := range append([]filter.Path{q.groupBy}, pathsIn(q.Expr)...) {
		isSkipped := slices.ContainsFunc(skipped, func(name string) bool { return strings.EqualFold(name, string(path)) })
		if !isSkipped && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	return paths
}

func (q question) list() users.Query {
	return users.Query{Filter: q.Filter, Sort: users.ByCreatedAt, Descending: true, Limit: pageLength, Cursor: q.cursor}
}

func (a API) addMatches(r *rest.Request, asked question, v *answer) error {
	found, err := a.Queries.Users.List(r.Context(), r.Caller, asked.list())
	documents, err := decodePage[json.RawMessage](found, err)
	if err != nil {
		return err
	}
	columns := asked.columns()
	columns = columns[:min(len(columns), maxPathColumns)]
	for _, document := range documents {
		row, err := newMatchRow(r, asked, columns, document)
		if err != nil {
			return err
		}
		v.Rows = append(v.Rows, row)
	}
	v.Columns, v.Pager = views.Each(columns, pathLabel), newPager(r, found.Next)
	return nil
}

func newMatchRow(r *rest.Request, asked question, columns []filter.Path, document []byte) (matchRow, error) {
	var u views.User
	var tree freeform.Object // It keeps every digit of a number.
	if err := cmp.Or(compactjson.Unmarshal(document, &u), compactjson.Unmarshal(document, &tree)); err != nil {
		return matchRow{}, err
	}
	row := matchRow{
		party: party{
			ID: u.ID, Name: cmp.Or(u.DisplayName, string(u.Email), "User "+names.Short(u.ID)), Email: string(u.Email),
			Href: href(r, "users", u.ID),
		},
		Created: date(dateIn(asked.Zone, u.CreatedAt.Time)),
	}
	if asked.isPast() { // The user may be gone by now, but their timeline is not.
		row.Href += "/timeline"
	}
	if !u.LastSignInAt.IsZero() {
		row.SignedIn = date(dateIn(asked.Zone, u.LastSignInAt.Time))
	}
	for _, path := range columns {
		texts := views.Each(path.Values(map[string]any(tree)), func(v any) string { return newValue(v).Text })
		row.Cells = append(row.Cells, attribute{Key: pathLabel(path), Value: value{Text: strings.Join(texts, ", ")}})
	}
	return row, nil
}
