package importfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/timezone"
)

// dateOrder is a set of the orders in which day and month may stand before the year.
type dateOrder int

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
)

// dates reads dates and times as people and programs write them.
type dates struct {
	// zone is that of times that name none, and order that of dates such as 03/04/2001. The flags may leave both unset.
	zone  *time.Location
	order dateOrder
	// proven collects the orders of the dates that could be read only one way.
	proven dateOrder
	// survey returns what the whole file proves. It runs at most once, when a date needs it.
	survey   func() dateOrder
	surveyed dateOrder
}

func newDates(order, zone string) (*dates, error) {
	d := &dates{}
	switch strings.ToLower(order) {
	case "":
	case "dmy":
		d.order = dayFirst
	case "mdy":
		d.order = monthFirst
	default:
		return nil, fmt.Errorf("--date-order must be dmy or mdy, not %q", order)
	}
	zone, err := timezone.Parse(zone)
	if err == nil && zone != "" {
		d.zone, err = time.LoadLocation(zone)
	}
	return d, named("--timezone", err)
}

// day reads a calendar day. Of a full time it takes the day as written.
func (d *dates) day(value any, n *notes) (user.Date, error) {
	text, _ := textOf(value)
	t, _, err := d.parse(text, n)
	return user.Date(t.Format(time.DateOnly)), err
}

// instant reads a time, which may also be seconds or milliseconds since 1970.
func (d *dates) instant(value any, n *notes) (time.Time, error) {
	const (
		firstSecond      = 1e8 // in 1973; smaller numbers are more likely 20010403, or days that a spreadsheet counted
		firstMillisecond = 1e11
		lastMillisecond  = 1e14
	)
	text, _ := textOf(value)
	if err := checkNotRounded(text); err != nil {
		return time.Time{}, err
	}
	switch number, err := strconv.ParseFloat(text, 64); {
	case err != nil:
	case number == 0:
		return time.Time{}, nil
	case number >= firstSecond && number < firstMillisecond:
		return time.UnixMilli(int64(math.Round(number * 1000))).UTC(), nil
	case number >= firstMillisecond && number < lastMillisecond:
		return time.UnixMilli(int64(number)).UTC(), nil
	}
	t, zoned, err := d.parse(text, n)
	switch {
	case err != nil:
		return time.Time{}, err
	case !zoned && d.zone == nil:
		n.add("a time without a zone was taken as UTC; --timezone names another")
	case !zoned:
		t = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), d.zone)
	}
	if t = t.UTC(); t.Year() < 1 || t.Year() > 9999 {
		return time.Time{}, fmt.Errorf("must be in the years 1 to 9999, not %q", text)
	}
	return t, nil
}

var (
	// dateAndClock parts a date from the time of day that may follow it.
	dateAndClock = regexp.MustCompile(`^(.+?)(?:(?:T|,? +)(\d\d?:\d\d.*))?$`)
	yearLast     = regexp.MustCompile(`^(\d\d?)[/.-] ?(\d\d?)[/.-] ?(\d\d|\d{4})$`)
	serialNumber = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)

	dateLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "20060102", "2 Jan 2006", "2 January 2006", "2-Jan-2006",
		"Jan 2, 2006", "January 2, 2006", "Jan 2 2006", "January 2 2006", "Mon, 2 Jan 2006",
	}
	clockLayouts = []string{"15:04:05", "15:04", "3:04:05PM", "3:04PM"}
	zoneLayouts  = []string{"Z07:00", "", "Z0700", "Z07"}
	// Go reads any other abbreviation of a zone as UTC too, so only these are taken.
	plainClock = strings.NewReplacer(" ", "", "\u202f", "", "UTC", "Z", "GMT", "Z")
)

func (d *dates) parse(text string, n *notes) (_ time.Time, zoned bool, _ error) {
	errForm := func() error { return fmt.Errorf("must be a real date, such as 2001-04-23, not %.40q", text) }
	parts := dateAndClock.FindStringSubmatch(text)
	if parts == nil {
		return time.Time{}, false, errForm()
	} else if serialNumber.MatchString(text) {
		return time.Time{}, false, fmt.Errorf("%q looks like a spreadsheet's count of days; format the column as a date", text)
	}
	date, err := d.yearFirst(parts[1], n)
	if err != nil {
		return time.Time{}, false, err
	}
	clock := plainClock.Replace(strings.ToUpper(cmp.Or(parts[2], "0:00")))
	for _, dateLayout := range dateLayouts {
		if _, err := time.Parse(dateLayout, date); err != nil {
			continue
		}
		for _, clockLayout := range clockLayouts {
			for _, zoneLayout := range zoneLayouts {
				if t, err := time.Parse(dateLayout+" "+clockLayout+zoneLayout, date+" "+clock); err == nil {
					return t, zoneLayout != "", nil
				}
			}
		}
	}
	return time.Time{}, false, errForm()
}

// yearFirst rewrites a date such as 03/04/2001 as 2001-04-03 or 2001-03-04, and returns any other as it is.
func (d *dates) yearFirst(date string, n *notes) (string, error) {
	parts := yearLast.FindStringSubmatch(date)
	if parts == nil {
		return date, nil
	} else if len(parts[3]) == 2 {
		return "", fmt.Errorf("%q does not say its century; write the year with four digits", date)
	}
	first, _ := strconv.Atoi(parts[1])
	second, _ := strconv.Atoi(parts[2])

	const months = 12
	order := d.order
	switch {
	case order != 0:
	case first == second, min(first, second) == 0, min(first, second) > months:
		order = dayFirst // Either gives the same date, or none.
	case first > months:
		order, d.proven = dayFirst, d.proven|dayFirst
	case second > months:
		order, d.proven = monthFirst, d.proven|monthFirst
	default:
		if d.survey != nil {
			d.surveyed, d.survey = d.survey(), nil
		}
		which, settled := map[dateOrder]string{dayFirst: "day", monthFirst: "month"}[d.surveyed]
		if !settled {
			return "", fmt.Errorf("%q is ambiguous: it may have the day or the month first; give --date-order dmy or --date-order mdy", date)
		}
		order = d.surveyed
		n.add("a date was read with the " + which + " first, as other dates in the file have it; --date-order overrides that")
	}
	if order == monthFirst {
		first, second = second, first
	}
	return fmt.Sprintf("%s-%d-%d", parts[3], second, first), nil
}
