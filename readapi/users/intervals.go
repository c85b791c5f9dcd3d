package users

import (
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/readapi/filter"
)

// MaxPoints bounds the length of a series.
const MaxPoints = 1000

// Interval is the stretch of the calendar that one point of a series stands for.
type Interval string

// The intervals. A week starts on Monday.
const (
	Day   Interval = "day"
	Week  Interval = "week"
	Month Interval = "month"
)

// ParseInterval reads an interval in any case.
func ParseInterval(s string) (Interval, error) { return domain.OneOf(s, Day, Week, Month) }

// first returns the first date of the interval that holds a date. Dates are midnights in UTC, where all days are equal.
func (i Interval) first(date time.Time) time.Time {
	switch i {
	case Week:
		return date.AddDate(0, 0, -(int(date.Weekday())+6)%7)
	case Month:
		return date.AddDate(0, 0, 1-date.Day())
	}
	return date
}

func (i Interval) next(date time.Time) time.Time {
	switch i {
	case Week:
		return date.AddDate(0, 0, 7)
	case Month:
		return date.AddDate(0, 1, 0)
	}
	return date.AddDate(0, 0, 1)
}

// bounds returns when each interval starts in a zone, from the one that holds from to the one that holds to,
// and then when the last one ends.
func (i Interval) bounds(from, to time.Time, zone *time.Location) ([]time.Time, error) {
	if from.After(to) {
		return nil, domain.Invalid("from", "must not be later than to")
	}
	year, month, day := from.In(zone).Date()
	var bounds []time.Time
	for date := i.first(time.Date(year, month, day, 0, 0, 0, 0, time.UTC)); ; date = i.next(date) {
		start := filter.StartOfDay(date, zone)
		if len(bounds) > 0 && !start.After(bounds[len(bounds)-1]) {
			continue // The zone skipped a whole day.
		}
		if bounds = append(bounds, start); start.After(to) {
			return bounds, nil
		}
		if len(bounds) > MaxPoints {
			return nil, domain.Invalid("interval",
				fmt.Sprintf("gives more than %d points; choose a longer one, or a shorter time", MaxPoints))
		}
	}
}
