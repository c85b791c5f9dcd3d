package filter

import (
	"errors"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

var spellings = map[string]string{
	`a EQ "x" OR b Pr AND NOT(c gt -1.5e3)`:     `a eq "x" or b pr and not (c gt -1.5e3)`,
	`(a pr or b pr) and ((c ne TRUE))`:          `(a pr or b pr) and c ne true`,
	`a[ "b" ]["Member No"].c in[1,"\u00e9\""]`:  `a.b["Member No"].c in [1, "é\""]`,
	`a eq null or notes ne null`:                `not (a pr) or notes pr`,
	`emails[type eq "work" and value co "@"]`:   `emails[type eq "work" and value co "@"]`,
	`emails[type eq "work"].value eq "x"`:       `emails[type eq "work" and value eq "x"]`,
	`urn:scim:core:2.0:User:name.given sw "Jo"`: `urn:scim:core:2.0:User:name.given sw "Jo"`,
}

func TestFiltersParse(t *testing.T) {
	for text, want := range spellings {
		if expr, err := Parse(text); err != nil || expr.String() != want {
			t.Errorf("%s reads as %v, %v; want %s", text, expr, err, want)
		}
	}
}

var faults = map[string]string{
	``:                                      "character 1: expected a path, but the filter ends",
	`é == 1`:                                "character 3: expected one of eq",
	`a eq pro`:                              "character 6: expected a string in double quotes",
	`a eq 007`:                              "character 6: expected a string in double quotes",
	`a eq "x`:                               "character 6: this string has no closing quote",
	`a eq "\d"`:                             "character 6: this string is not valid JSON",
	`a eq "\u0000"`:                         "character 6: a string must not contain the NUL",
	`a gt true`:                             "character 6: gt cannot compare with true",
	`a in []`:                               "character 7: expected a string",
	`a pr b pr`:                             "character 6: expected `and`, `or` or the end, but found `b pr`",
	`not a pr`:                              "character 5: expected ( after not",
	`(a pr`:                                 "character 6: expected `and`, `or` or )",
	`a. pr`:                                 "character 4: expected a key after the dot",
	strings.Repeat("(", 11):                 "character 11: a filter has at most 10 levels",
	strings.Repeat("a pr or ", 50) + "a pr": "character 401: a filter has at most 50 terms",
	strings.Repeat("a", MaxLength+1):        "at most 4096 characters",
}

func TestFaultsShowWhere(t *testing.T) {
	for text, want := range faults {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s gives %v; want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seeds := range []map[string]string{spellings, faults} {
		for text := range seeds {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		expr, err := Parse(text)
		if e, ok := errors.AsType[*Error](err); ok && (e.Pos < 1 || e.Pos > utf8.RuneCountInString(text)+1) {
			t.Fatalf("%q: %v", text, err)
		}
		if err != nil {
			return
		}
		// Spelling a filter out can take it past a limit.
		again, err := Parse(expr.String())
		if err != nil && !strings.Contains(err.Error(), "at most") || err == nil && again.String() != expr.String() {
			t.Fatalf("%q is spelled %s, which reads as %v, %v", text, expr, again, err)
		}
	})
}

func TestWhatAFilterMeans(t *testing.T) {
	var document freeform.Object
	expect.NoError(t, compactjson.Unmarshal([]byte(`{"n": 7, "s": "007", "big": 750727362669608961, "blank": "", "no": [],
		"tags": ["a", "b"], "at": "2026-09-06T03:30:00.000Z",
		"emails": [{"type": "work", "value": "W"}, {"type": "home", "value": "H"}]}`), &document))
	// In Santiago, 6 September 2026 has no midnight. It starts at 04:00 UTC.
	zone, err := time.LoadLocation("America/Santiago")
	expect.NoError(t, err)
	evaluator := Evaluator{Fold: strings.ToLower, Times: []Path{"at"}, Zone: zone}
	for text, want := range map[string]bool{
		`n eq 7.0`: true, `n eq "007"`: true, `s eq 7`: true, `s eq "7"`: false, `s lt "1"`: true, `n lt "x"`: false,
		`big eq 750727362669608962`: false, `blank pr`: false, `blank eq ""`: true, `no pr`: false, `emails pr`: true,
		`gone ne 1`: true, `gone lt 1`: false, `tags eq "b"`: true, `tags ne "b"`: true, `not (tags eq "b")`: false,
		`emails.value eq "w"`: false, `emails.value sw "w"`: true,
		`emails[type eq "work" and value eq "W"]`: true, `emails[type eq "work" and value eq "H"]`: false,
		`at lt "2026-09-06"`: true, `at eq "2026-09-06T05:30:00+02:00"`: true,
	} {
		expr, err := Parse(text)
		expect.NoError(t, err)
		if got := evaluator.Match(expr, map[string]any(document)); got != want {
			t.Errorf("%s is %t", text, got)
		}
	}
}
