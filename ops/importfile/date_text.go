package importfile

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	yearLast     = regexp.MustCompile(`^(\d\d?)[/.-] ?(\d\d?)[/.-] ?(\d{4})$`)
	shortYear    = regexp.MustCompile(`^(\d\d?[/.-] ?\d\d?[/.-] ?|\d\d?[ -][[:alpha:]]+[ -])\d\d$`)
	serialNumber = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)

	dateLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102",
		"2 Jan 2006", "2 January 2006", "2-Jan-2006",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006",
		"Mon, 2 Jan 2006", "Mon Jan 2 2006", "Monday, January 2, 2006", "Monday, 2 January 2006",
	}
	clockLayouts = []string{"15:04:05", "15:04", "3:04:05PM", "3:04PM"}
	zoneLayouts  = []string{"Z07:00", "Z0700", "Z07"}
	// Go reads any other abbreviation of a zone as UTC too, so only these are taken.
	plainClock = strings.NewReplacer(
		" ", "", "\u00a0", "", "\u202f", "",
		"GMT+", "+", "GMT-", "-", "UTC+", "+", "UTC-", "-", "UTC", "Z", "GMT", "Z",
	)
)

// parse reads a date, which a time of day and a zone may follow. Without a zone, the result is in UTC.
func (d *dates) parse(text string, n *notes) (_ time.Time, zoned bool, _ error) {
	// What programs write is by far the most common, and needs none of the search below.
	if len(text) == len(time.DateOnly) && text[4] == '-' {
		if t, err := time.Parse(time.DateOnly, text); err == nil {
			return t, false, nil
		}
	} else if len(text) > len(time.DateOnly) && text[len(time.DateOnly)] == 'T' {
		if t, err := time.Parse(time.RFC3339, text); err == nil {
			return t, true, nil
		}
	}

	if serialNumber.MatchString(text) {
		return time.Time{}, false, fmt.Errorf("%q looks like a spreadsheet's count of days; format the column as a date", text)
	}
	dateText, clockText := cutClock(text)
	dateText, err := d.withCentury(dateText)
	if err == nil {
		dateText, err = d.yearFirst(dateText, n)
	}
	if err != nil {
		return time.Time{}, false, err
	}
	date, isDate := parseAny(dateLayouts, dateText)
	clock, zoned, isClock := parseClock(cmp.Or(clockText, "0:00:00"))
	if !isDate || !isClock {
		return time.Time{}, false, fmt.Errorf(
			"must be a real date, such as 2001-04-23 or 2001-04-23 14:30:00+02:00, not %.60q", text)
	}
	year, month, day := date.Date()
	hour, minute, second := clock.Clock()
	return time.Date(year, month, day, hour, minute, second, clock.Nanosecond(), clock.Location()), zoned, nil
}

// cutClock separates a date from the time of day that follows it, if one does.
func cutClock(text string) (date, clock string) {
	before, _, found := strings.Cut(text, ":")
	if !found {
		return text, ""
	}
	date = strings.TrimRight(before, "0123456789")
	return strings.TrimRight(strings.TrimSuffix(date, "T"), ", "), text[len(date):]
}

// parseClock returns a time of day, in a zone of fixed offset.
func parseClock(text string) (_ time.Time, zoned, ok bool) {
	text, _, _ = strings.Cut(text, " (") // JavaScript adds the zone's name.
	text = plainClock.Replace(strings.ToUpper(text))
	zoneAt := strings.IndexAny(text, "Z+-")
	if zoneAt < 0 {
		t, ok := parseAny(clockLayouts, text)
		return t, false, ok
	}
	t, isClock := parseAny(clockLayouts, text[:zoneAt])
	zone, isZone := parseAny(zoneLayouts, text[zoneAt:])
	_, offset := zone.Zone()
	t = time.Date(0, 1, 1, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.FixedZone("", offset))
	return t, true, isClock && isZone
}

func parseAny(layouts []string, text string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// withCentury completes a year of two digits. Nothing tells a birth in 1925 from one in 2025, so that takes a flag.
func (d *dates) withCentury(date string) (string, error) {
	if len(date) < 3 || date[len(date)-3] >= '0' || !shortYear.MatchString(date) {
		return date, nil
	} else if d.firstYear == 0 {
		return "", fmt.Errorf("%q is ambiguous: it does not say its century; give --years-from, such as --years-from 1930", date)
	}
	const century = 100
	year, _ := strconv.Atoi(date[len(date)-2:])
	return date[:len(date)-2] + strconv.Itoa(d.firstYear+(year+century-d.firstYear%century)%century), nil
}

// yearFirst rewrites a date such as 03/04/2001 as 2001-04-03 or 2001-03-04, and returns any other as it is.
func (d *dates) yearFirst(date string, n *notes) (string, error) {
	parts := yearLast.FindStringSubmatch(date)
	if parts == nil {
		return date, nil
	}
	first, _ := strconv.Atoi(parts[1])
	second, _ := strconv.Atoi(parts[2])

	const months = 12
	order := d.order
	switch {
	case order == dayFirst && second > months && first <= months, order == monthFirst && first > months && second <= months:
		return "", fmt.Errorf("%q does not have the order that --date-order names", date)
	case order != 0:
	case first == second, min(first, second) == 0, min(first, second) > months:
		order = dayFirst // Either gives the same date, or none.
	case first > months:
		order = dayFirst
		d.prove(order, first, second)
	case second > months:
		order = monthFirst
		d.prove(order, second, first)
	default:
		switch order = d.fileOrder; order {
		case dayFirst:
			n.add("a date was read with the day first, as other dates in the file have it; --date-order overrides that")
		case monthFirst:
			n.add("a date was read with the month first, as other dates in the file have it; --date-order overrides that")
		default:
			return "", fmt.Errorf("%q is ambiguous: it may have the day or the month first; "+
				"give --date-order dmy or --date-order mdy", date)
		}
	}
	if order == monthFirst {
		return parts[3] + "-" + parts[1] + "-" + parts[2], nil
	}
	return parts[3] + "-" + parts[2] + "-" + parts[1], nil
}

// prove counts a date as evidence of an order, unless it is no date in that order either.
func (d *dates) prove(order dateOrder, day, month int) {
	const leapYear = 2000
	if time.Date(leapYear, time.Month(month), day, 0, 0, 0, 0, time.UTC).Day() == day {
		d.proven |= order
	}
}
