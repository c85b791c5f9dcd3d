package userquery

import (
	"context"
	"encoding/json"
	"strconv"

	"github.com/rollbook/rollbook/ops/adminclient"
)

// Count asks how many users a Query selects: once, or with From, at the end of each interval.
type Count struct {
	Query
	GroupBy, From, To, Interval string
}

// Answer is the server's reply to a Count.
type Answer struct {
	JSON json.RawMessage `json:"-"`
	Point
	Series []Point
	// Erased counts the users who existed at the time, and are left out.
	Erased int64
}

// Point is a count at one time.
type Point struct {
	Time   string
	Total  int64
	Groups []struct {
		Value json.RawMessage
		Count int64
	}
	Other int64
}

// Run asks the server.
func (c Count) Run(ctx context.Context) (a Answer, err error) {
	params := map[string]string{"groupBy": c.GroupBy, "from": c.From, "to": c.To, "interval": c.Interval}
	if a.JSON, err = c.get(ctx, params, "stats", "users"); err != nil {
		return a, err
	}
	err = adminclient.Decode(a.JSON, &a)
	return a, err
}

// Rows returns an answer as a table with a heading, and a row for each time and group.
func (c Count) Rows(a Answer) [][]string {
	heading := []string{"users"}
	if c.GroupBy != "" {
		heading = []string{c.GroupBy, "users"}
	}
	if a.Series == nil {
		return append([][]string{heading}, c.rowsAt(a.Point)...)
	}
	rows := [][]string{append([]string{"time"}, heading...)}
	for _, point := range a.Series {
		for _, row := range c.rowsAt(point) {
			rows = append(rows, append([]string{point.Time}, row...))
		}
	}
	return rows
}

func (c Count) rowsAt(p Point) (rows [][]string) {
	if c.GroupBy == "" {
		return [][]string{{strconv.FormatInt(p.Total, 10)}}
	}
	for _, group := range p.Groups {
		rows = append(rows, []string{Cell(group.Value), strconv.FormatInt(group.Count, 10)})
	}
	if p.Other > 0 {
		rows = append(rows, []string{"(other)", strconv.FormatInt(p.Other, 10)})
	}
	return rows
}

// Cell returns a JSON value as text: a string without its quotes, and null as nothing.
func Cell(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}
