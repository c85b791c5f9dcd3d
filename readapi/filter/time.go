package filter

import "time"

// Time reads the literal as an RFC 3339 time, or as a date, which stands for the start of that day in a zone.
func (l Literal) Time(zone *time.Location) (time.Time, error) {
	if t, err := time.Parse(time.RFC3339Nano, l.Text); err == nil {
		return t, nil
	}
	date, err := time.Parse(time.DateOnly, l.Text)
	if err != nil {
		return time.Time{}, Errorf(l.Pos, `expected a date such as "2026-12-01" or a time such as "2026-12-01T09:30:00Z"`)
	}
	return StartOfDay(date, zone), nil
}

// StartOfDay returns when the calendar day of a date starts in a zone.
func StartOfDay(date time.Time, zone *time.Location) time.Time {
	start := time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, zone)
	if start.Day() == date.AddDate(0, 0, -1).Day() { // The clocks skip this midnight, so the day starts when they change.
		_, start = start.ZoneBounds()
	}
	return start
}
