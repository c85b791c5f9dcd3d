package input

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain/freeform"
)

type sampleRow struct {
	Name  string          `json:"name"`
	Size  json.Number     `json:"size"`
	Count int             `json:"count"`
	At    time.Time       `json:"at"`
	Free  freeform.Object `json:"free"`
}

func TestUnmarshalKeepsEveryDigit(t *testing.T) {
	var got sampleRow
	if err := Unmarshal([]byte(`{"name":"\\u0000","size":1.50,"at":null,"free":{"n":750727362669608961}}`), 0, &got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(sampleRow{Name: `\u0000`, Size: "1.50", Free: freeform.Object{"n": json.Number("750727362669608961")}}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestUnmarshalNamesTheFault(t *testing.T) {
	nested := func(levels int) string {
		return `{"free":{"a":` + strings.Repeat("[", levels-2) + strings.Repeat("]", levels-2) + `}}`
	}
	if err := Unmarshal([]byte(nested(maxDepth+1)), 1, &sampleRow{}); err != nil {
		t.Error(err)
	}
	for text, want := range map[string]string{
		nested(maxDepth + 2):       "is nested more than 32 levels deep",
		`{"name":"a\u0000"}`:       "name must not contain the NUL character",
		`{"free":{"\u0000":1}}`:    "must not contain the NUL character",
		`{"free":{"a":"\ud800"}}`:  "free.a must not contain a lone surrogate",
		"{\"name\":\"\xff\"}":      "name is not valid UTF-8",
		`{"free":{"a":1,"a":2}}`:   "free.a appears more than once",
		`{"Name":"a"}`:             "Name is not a field",
		`{"name":7}`:               "name must not be a number",
		`{"size":"NaN"}`:           "size must not be a string",
		`{"count":1.5}`:            "count must be a whole number",
		`{"at":"yesterday"}`:       "at must be a time such as 2026-01-15T09:00:00Z",
		`{"free":[1],"name":"ok"}`: "free has the wrong type",
		`[]`:                       "must be a JSON object",
	} {
		if err := Unmarshal([]byte(text), 1, &sampleRow{}); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
