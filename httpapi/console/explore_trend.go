package console

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/users"
)

// lineHues are the style sheet's colours, in an order that keeps neighbours apart. There is a line for each at most.
var lineHues = []string{"hue0", "hue3", "hue1", "hue4", "hue2", "hue5"}

// trend is drawn in the same box as a chart. Its lines are not stacked, as a user can be in several groups.
type trend struct {
	Lines  []trendLine
	Points []trendPoint
	// Area is the path that fills a single line.
	Area         string
	Ticks, Dates [3]string
	// Last is the last day, Change compares it with the first, and Summary says in words what the picture shows.
	Last, Change, Summary string
}

type trendLine struct {
	Label, Hue, Path string
	Last             int64
	counts           []int64
}

type trendPoint struct {
	Date string
	// Counts has that of each line, separated by spaces.
	Counts string
	// Href asks the same question about this day.
	Href string
}

// newTrend draws a line for each group or, given none, the total. The series ends on the day that is asked about.
func newTrend(r *rest.Request, asked question, series []users.Point, groups []groupRow) *trend {
	t := &trend{Lines: trendLines(series, groups)}
	var peak int64
	for _, line := range t.Lines {
		peak = max(peak, slices.Max(line.counts))
	}
	ceiling := roundUp(peak)
	for i := range t.Lines {
		t.Lines[i].draw(ceiling)
	}
	if len(groups) == 0 {
		t.Area = t.Lines[0].Path + "V100H0Z"
	}

	last := len(series) - 1
	dayOf := func(x int) time.Time { return asked.day.AddDate(0, 0, x-last) }
	for x := range series {
		var counts []string
		for _, line := range t.Lines {
			counts = append(counts, count(line.counts[x]))
		}
		point := trendPoint{Date: date(dayOf(x)), Counts: strings.Join(counts, " ")}
		if may(r, domain.ReadHistory) {
			point.Href = firstPage(r, "asOf", dayOf(x).Format(time.DateOnly))
		}
		t.Points = append(t.Points, point)
	}
	const dayAndMonth = "2 Jan"
	t.Ticks = [3]string{count(ceiling), count(ceiling / 2), "0"}
	t.Dates = [3]string{dayOf(0).Format(dayAndMonth), dayOf(last / 2).Format(dayAndMonth), dayOf(last).Format(dayAndMonth)}
	t.Last = date(asked.day)
	t.Change = describeChange(int64(series[last].Total-series[0].Total)) + " since " + date(dayOf(0))
	t.Summary = fmt.Sprintf("From %s on %s to %s on %s",
		countUsers(series[0].Total), date(dayOf(0)), countUsers(series[last].Total), t.Last)
	return t
}

func trendLines(series []users.Point, groups []groupRow) (lines []trendLine) {
	if len(groups) == 0 {
		total := trendLine{Label: "Users", Hue: lineHues[0]}
		for _, point := range series {
			total.counts = append(total.counts, int64(point.Total))
		}
		return []trendLine{total}
	}
	for _, group := range groups {
		line := trendLine{Label: group.Label, Hue: group.Hue, counts: make([]int64, len(series))}
		for x, point := range series {
			for _, g := range point.Groups {
				if string(g.Value) == group.value {
					line.counts[x] = int64(g.Count)
				}
			}
		}
		lines = append(lines, line)
	}
	return lines
}

func (l *trendLine) draw(ceiling int64) {
	y := func(n int64) float64 { return 100 - 100*float64(n)/float64(ceiling) }
	var path strings.Builder
	fmt.Fprintf(&path, "M0 %.1f", y(l.counts[0]))
	for x, n := range l.counts {
		fmt.Fprintf(&path, "L%d.5 %.1f", x, y(n))
	}
	l.Path, l.Last = fmt.Sprintf("%sH%d", &path, len(l.counts)), l.counts[len(l.counts)-1]
}

func describeChange(change int64) string {
	switch {
	case change > 0:
		return "+" + count(change)
	case change < 0:
		return "−" + count(-change)
	}
	return "No change"
}
