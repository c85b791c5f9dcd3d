package input

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/rollbook/rollbook/readapi/filter"
)

// timeOrDayStart is the parser of an RFC 3339 time, or of a date, which stands for its first instant in UTC.
func timeOrDayStart(text string) (time.Time, error) { return timeOrDayStartIn(time.UTC)(text) }

// timeOrDayEnd is timeOrDayStart for the day's last instant.
func timeOrDayEnd(text string) (time.Time, error) { return timeOrDayEndIn(time.UTC)(text) }

// timeOrDayStartIn is timeOrDayStart in a zone. Nil is UTC.
func timeOrDayStartIn(zone *time.Location) func(string) (time.Time, error) {
	return func(text string) (time.Time, error) {
		return timeOrDay(text, func(day time.Time) time.Time { return filter.StartOfDay(day, cmp.Or(zone, time.UTC)) })
	}
}

func timeOrDayEndIn(zone *time.Location) func(string) (time.Time, error) {
	return func(text string) (time.Time, error) {
		return timeOrDay(text, func(day time.Time) time.Time {
			return filter.StartOfDay(day.AddDate(0, 0, 1), cmp.Or(zone, time.UTC)).Add(-time.Millisecond)
		})
	}
}

func timeOrDay(text string, timeOn func(day time.Time) time.Time) (time.Time, error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return timeOn(day), nil
	}
	// A space stands for the T or, further on, for a plus that the client did not escape.
	if day := len(time.DateOnly); len(text) > day && text[day] == ' ' {
		text = text[:day] + "T" + text[day+1:]
	}
	t, err := time.Parse(time.RFC3339, strings.ReplaceAll(text, " ", "+"))
	if err != nil {
		return t, errors.New("must be a time with its zone, such as 2026-01-15T09:00:00Z, or a date")
	}
	return t, nil
}
