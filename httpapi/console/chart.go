package console

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/readapi/tenants"
)

// chart is drawn in a box that is one unit wide for each day, and 100 high. The browser stretches that to fit.
type chart struct {
	Title string
	// Figure is the headline, and Note says what it counts.
	Figure int64
	Note   string
	// Summary says in words what the picture shows.
	Summary string
	Columns []column
	// Ticks label the top, the middle and the bottom, and Dates the left, the middle and the right.
	Ticks, Dates [3]string
	// Line and Area are SVG paths, in a chart that has no bars.
	Line, Area string
	// Empty says that every day is zero.
	Empty bool
}

type column struct {
	X         int
	Y, Height float64
	Tip       string
}

func newBarChart(title string, days []tenants.Day, figure func(tenants.Day) int64) chart {
	peak := slices.MaxFunc(days, func(a, b tenants.Day) int { return cmp.Compare(figure(a), figure(b)) })
	ceiling, last := roundUp(figure(peak)), days[len(days)-1]
	day := func(d tenants.Day) string { return d.Date.Format("2 Jan") }
	c := chart{
		Title: title, Empty: figure(peak) == 0, Note: fmt.Sprint("in ", len(days), " days"),
		Summary: fmt.Sprintf("%s: at most %s, on %s; today %s", title, count(figure(peak)), day(peak), count(figure(last))),
		Ticks:   [3]string{count(ceiling), count(ceiling / 2), "0"},
		Dates:   [3]string{day(days[0]), day(days[len(days)/2]), day(last)},
	}
	for x, d := range days {
		c.Figure += figure(d)
		height := math.Round(1000*float64(figure(d))/float64(ceiling)) / 10
		if figure(d) > 0 {
			height = max(height, 1) // or a quiet day would look like an empty one
		}
		c.Columns = append(c.Columns, column{
			X:      x,
			Y:      math.Round(1000-10*height) / 10,
			Height: height,
			Tip:    date(d.Date) + ": " + count(figure(d)),
		})
	}
	return c
}

// newLineChart is for a level, whose days do not add up.
func newLineChart(title string, days []tenants.Day, figure func(tenants.Day) int64) chart {
	c := newBarChart(title, days, figure)
	c.Figure, c.Note = figure(days[len(days)-1]), "today"
	var points strings.Builder
	for _, col := range c.Columns {
		fmt.Fprintf(&points, "L%d.5 %g", col.X, col.Y)
	}
	c.Line = fmt.Sprintf("M0 %g%sH%d", c.Columns[0].Y, &points, len(c.Columns))
	c.Area = c.Line + "V100H0Z"
	return c
}

// roundUp returns the least round number that is at least n, and has a whole half.
func roundUp(n int64) int64 {
	for scale := int64(1); ; scale *= 10 {
		for _, step := range []int64{2, 3, 4, 6, 8, 10} {
			if step*scale >= n && step*scale%2 == 0 {
				return step * scale
			}
		}
	}
}
