package input

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

func TestParseKeepsValuesExactly(t *testing.T) {
	for body, want := range map[string]freeform.Object{
		"\t{}\r\n":                 {},
		"\uFEFF{}":                 {},
		`{"n":750727362669608961}`: {"n": json.Number("750727362669608961")},
		`{"n":[1.50,-0,1e999]}`:    {"n": []any{json.Number("1.50"), json.Number("-0"), json.Number("1e999")}},
		`{"":"\ud83d\ude42<é>"}`:   {"": "🙂<é>"},
		`{"a":{"a":null},"A":[]}`:  {"a": map[string]any{"a": nil}, "A": []any{}},
		`{"t":true,"f":false}`:     {"t": true, "f": false},
	} {
		got, err := Parse([]byte(body))
		if diff := cmp.Diff(want, got); diff != "" || err != nil {
			t.Errorf("%q: error %v (-want +got):\n%s", body, err, diff)
		}
	}
}

func nested(depth int) string {
	return strings.Repeat(`{"a":`, depth) + "1" + strings.Repeat("}", depth)
}

func TestParseBoundsObjects(t *testing.T) {
	objects := func(n int) []byte { return []byte(`{"a":[` + strings.Repeat(`{},`, n-2) + `{}]}`) }
	if _, err := Parse(objects(maxObjects)); err != nil {
		t.Errorf("the most objects allowed: %v", err)
	}
	if _, err := Parse(objects(maxObjects + 1)); err == nil || !strings.Contains(err.Error(), "at most 65536 objects") {
		t.Errorf("one object too many: got %v", err)
	}
	var row struct {
		A []struct{} `json:"a"`
	}
	if err := Unmarshal(objects(maxObjects+1), 1, &row); err != nil {
		t.Errorf("a row of an import: %v", err)
	}
}

func TestParseNamesWhatItRefuses(t *testing.T) {
	if _, err := Parse([]byte(nested(maxDepth))); err != nil {
		t.Errorf("the deepest nesting allowed: %v", err)
	}
	long := strings.Repeat("k", 300)
	for _, c := range []struct {
		body, field, problem string
		notJSON              bool
	}{
		{``, "body", "must be a JSON object", true},
		{`null`, "body", "must be a JSON object", true},
		{`[{}]`, "body", "must be a JSON object", false},
		{`{} {}`, "body", "must hold one JSON object and nothing after it", true},
		{`{"a":NaN}`, "body", "is not valid JSON at byte 5", true},
		{`{"a":[1`, "body", "is not valid JSON at byte 7", true},
		{"{\x00}\x00", "body", "must be UTF-8, and looks like UTF-16", false},
		{"\xfe\xff\x00{\x00}", "body", "must be UTF-8, and looks like UTF-16", false},
		{`{"a":{"b":1,"\u0062":2}}`, "a.b", "appears more than once", false},
		{`{"a":["","\u0000"]}`, "a.1", "must not contain the NUL character", false},
		{`{"a\u0000":1}`, `a\u0000`, "must not contain the NUL character", false},
		{`{"a":"\ud800"}`, "a", "must not contain a lone surrogate", false},
		{`{"\udc00":1}`, "body", "must not contain a lone surrogate", false},
		{"{\"a\":\"\xe9\"}", "a", "is not valid UTF-8", false},
		{`{"` + long + `":"\u0000"}`, long[:200] + "…", "must not contain the NUL character", false},
		{nested(maxDepth + 1), "a" + strings.Repeat(".a", maxDepth-1), "is nested more than 32 levels deep", false},
	} {
		_, err := Parse([]byte(c.body))
		refusal, ok := errors.AsType[*domain.Error](err)
		if !ok || errors.Is(err, ErrNotJSON) != c.notJSON {
			t.Errorf("%q: got %v, want a refusal with notJSON %t", c.body, err, c.notJSON)
		} else if diff := cmp.Diff(domain.Problems{c.field: {c.problem}}, refusal.Fields); diff != "" {
			t.Errorf("%q (-want +got):\n%s", c.body, diff)
		}
	}
}
