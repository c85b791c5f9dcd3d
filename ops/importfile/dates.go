package importfile

import (
	"fmt"
	"math"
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
	// firstYear is the earliest that a year of two digits may be, or 0 if those are refused.
	firstYear int
	// proven collects the orders of the dates that could be read only one way.
	proven dateOrder
	// fileOrder holds the orders that the whole file proves.
	fileOrder dateOrder
}

func newDates(flags Flags) (*dates, error) {
	d := &dates{firstYear: flags.YearsFrom}
	if d.firstYear != 0 && (d.firstYear < 1900 || d.firstYear > 2100) {
		return nil, fmt.Errorf("--years-from must be a year such as 1930, not %d", d.firstYear)
	}
	switch strings.ToLower(flags.DateOrder) {
	case "":
	case "dmy":
		d.order = dayFirst
	case "mdy":
		d.order = monthFirst
	default:
		return nil, fmt.Errorf("--date-order must be dmy or mdy, not %q", flags.DateOrder)
	}
	zone, err := timezone.Parse(flags.Timezone)
	if err == nil && zone != "" {
		d.zone, err = time.LoadLocation(zone)
	}
	return d, named("--timezone", err)
}

// day reads a calendar day. Of a full time it takes the day as written.
func (d *dates) day(value any, n *notes) (user.Date, error) {
	text, ok := textOf(value)
	if !ok {
		return "", errNotText
	}
	t, _, err := d.parse(text, n)
	return user.Date(t.Format(time.DateOnly)), err
}

// directoryTime reads LDAP's generalized time, and Active Directory's count of 100 ns since 1601.
func directoryTime(text string) (_ time.Time, ok bool) {
	const (
		never            = "9223372036854775807"
		lockedForGood    = "000001010000Z" // OpenLDAP's pwdAccountLockedTime
		ticksPerSecond   = 1e7
		secondsUntil1970 = 11644473600
	)
	switch {
	case text == never:
		return time.Time{}, true
	case text == lockedForGood:
		return time.Unix(0, 0).UTC(), true
	case len(text) == len(never)-1:
		ticks, err := strconv.ParseUint(text, 10, 64)
		if err == nil {
			return time.Unix(int64(ticks/ticksPerSecond)-secondsUntil1970, 0).UTC(), true
		}
	}
	t, err := time.Parse("20060102150405Z", text)
	return t, err == nil
}

// instant reads a time, which may also be seconds or milliseconds since 1970.
func (d *dates) instant(value any, n *notes) (time.Time, error) {
	const (
		firstSecond      = 1e8 // in 1973; smaller numbers are more likely 20010403, or days that a spreadsheet counted
		firstMillisecond = 1e11
		lastMillisecond  = 1e14
	)
	text, ok := textOf(value)
	if !ok {
		return time.Time{}, errNotText
	} else if err := checkNotRounded(text); err != nil {
		return time.Time{}, err
	}
	if t, ok := directoryTime(text); ok {
		return t, nil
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
