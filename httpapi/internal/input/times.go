package input

import (
	"errors"
	"strings"
	"time"
)

// timeOrDayStart is the parser of an RFC 3339 time, or of a date, which stands for its first instant in UTC.
func timeOrDayStart(text string) (time.Time, error) { return timeOrDay(text, 0) }

// timeOrDayEnd is timeOrDayStart for the day's last instant.
func timeOrDayEnd(text string) (time.Time, error) {
	return timeOrDay(text, 24*time.Hour-time.Millisecond)
}

func timeOrDay(text string, intoDay time.Duration) (time.Time, error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.Add(intoDay), nil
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
