package importfile

import (
	"strings"
	"testing"
	"time"
)

func TestTimes(t *testing.T) {
	dmy, mdy, paris := Flags{DateOrder: "dmy"}, Flags{DateOrder: "MDY"}, Flags{Timezone: "Europe/Paris"}
	for _, c := range []struct {
		flags Flags
		// want is a time, or part of the reason for refusing each text.
		want  string
		texts []string
	}{
		{want: "2001-04-23T00:00:00Z", texts: []string{
			"2001-04-23", "2001/4/23", "20010423", "23/04/2001", "4/23/2001", "23.04.2001", "23. 4. 2001", "23 April 2001", "23-APR-2001", "Apr 23, 2001",
			"Monday, April 23, 2001",
		}},
		{want: "2001-04-23T14:30:00Z", texts: []string{
			"2001-04-23T14:30:00Z", "2001-04-23T16:30:00+02:00", "2001-04-23 16:30:00+02", "2001-04-23 14:30", "2001-04-23T14:30:00", "2001-04-23 14:30:00 UTC",
			"4/23/2001, 2:30:00\u202fPM", "4/23/2001 2:30 pm", "Mon, 23 Apr 2001 14:30:00 GMT", "Mon Apr 23 2001 09:30:00 GMT-0500 (Central Daylight Time)",
			"988036200", "988036200000",
		}},
		{want: "2001-04-23T14:30:00.25Z", texts: []string{"2001-04-23 14:30:00.250", "988036200.25", "988036200250"}},
		{want: "0001-01-01T00:00:00Z", texts: []string{"0", "0000-00-00 00:00:00"}},
		{want: "2001-04-04T00:00:00Z", texts: []string{"04/04/2001"}},
		{flags: dmy, want: "2001-04-03T00:00:00Z", texts: []string{"03/04/2001", "2001-04-03"}},
		{flags: mdy, want: "2001-03-04T00:00:00Z", texts: []string{"03/04/2001"}},
		{flags: paris, want: "2001-04-23T12:30:00Z", texts: []string{"2001-04-23 14:30", "2001-04-23T12:30:00Z"}},
		{flags: paris, want: "2001-01-23T13:30:00Z", texts: []string{"2001-01-23 14:30"}},
		{flags: Flags{YearsFrom: 1930}, want: "1930-04-23T00:00:00Z", texts: []string{"4/23/30", "23-Apr-30"}},
		{flags: Flags{YearsFrom: 1931}, want: "2030-04-23T00:00:00Z", texts: []string{"4/23/30"}},
		{want: "day or the month first; give --date-order dmy or --date-order mdy", texts: []string{"03/04/2001", "3.4.2001 14:30"}},
		{want: "does not say its century; give --years-from", texts: []string{"4/23/01", "23-Apr-01"}},
		{flags: dmy, want: "does not have the order that --date-order names", texts: []string{"04/23/2001"}},
		{want: "a spreadsheet's count of days", texts: []string{"37004", "37004.6"}},
		{want: "rounded by a spreadsheet", texts: []string{"9.88036E+11"}},
		{want: "must be a real date", texts: []string{"2001-02-29", "31/04/2001", "13/13/2001", "2001-04-23 25:00", "2001-04-23 14:30 CEST", "2001", "soon"}},
	} {
		for _, text := range c.texts {
			row := mustRead(t, "email;created\nada@example.com;"+text, c.flags)[0]
			if row.Err != nil && !strings.Contains(row.Err.Error(), c.want) || row.Err == nil && row.User.CreatedAt.Format(time.RFC3339Nano) != c.want {
				t.Errorf("%q gives %s, want %s", text, describe(t, row), c.want)
			}
		}
	}
}

func TestOtherRowsSettleTheOrderOfADate(t *testing.T) {
	table := func(dates ...string) string {
		return "email,dob\nada@example.com," + strings.Join(dates, "\nada@example.com,")
	}
	born := func(date string) string {
		return `{"email":"ada@example.com","personalInfo":{"birthDate":"` + date + `"}}`
	}
	checkReadings(t, []reading{
		{name: "day first", text: table("03/04/2001", "23/04/2001"), rows: []string{born("2001-04-03"), born("2001-04-23")}, notes: []string{"line 2: a date was read with the day first"}},
		{name: "month first", text: table("04/23/2001", "03/04/2001"), rows: []string{born("2001-04-23"), born("2001-03-04")}, notes: []string{"month first"}},
		{name: "both", text: table("23/04/2001", "03/04/2001", "04/23/2001"), rows: []string{born("2001-04-23"), "3: --date-order", born("2001-04-23")}},
		{name: "no real date", text: table("03/04/2001", "31/02/2001"), rows: []string{"2: --date-order", "3: must be a real date"}},
		{name: "the day as written", text: table("2001-04-23T00:30:00+02:00"), flags: Flags{Timezone: "America/Lima"}, rows: []string{born("2001-04-23")}},
	})
}
