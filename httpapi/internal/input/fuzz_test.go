package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
)

// escape matches each escape of a JSON string, with a surrogate pair as one, and a lone half as its group.
var escape = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)|\\.`)

// acceptable states what Parse takes, with the standard library's reader in place of ours.
func acceptable(body []byte) bool {
	if !json.Valid(body) || !utf8.Valid(body) || bytes.TrimSpace(body)[0] != '{' {
		return false
	}
	for _, found := range escape.FindAllSubmatch(body, -1) {
		if found[1] != nil {
			return false
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	return acceptableValue(decoder, 1)
}

func acceptableValue(decoder *json.Decoder, depth int) bool {
	token, _ := decoder.Token()
	if text, isText := token.(string); isText {
		return !strings.Contains(text, "\x00")
	}
	if _, opens := token.(json.Delim); !opens {
		return true
	}
	for seen := map[string]bool{}; decoder.More(); {
		if token == json.Delim('{') {
			key, _ := decoder.Token()
			name, _ := key.(string)
			if seen[name] || strings.Contains(name, "\x00") {
				return false
			}
			seen[name] = true
		}
		if !acceptableValue(decoder, depth+1) {
			return false
		}
	}
	_, _ = decoder.Token()
	return depth <= maxDepth
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1.50,-0,1e999,true,null,{}],"":"\ud83d\ude42\\ud800é"}`, "\uFEFF {}", `{"a":1,"\u0061":2}`, `{"a":"\ud800"}`,
		`{"\u0000":1}`, "{\"a\":\"\xe9\"}", `{} {}`, `[{}]`, "{\x00}\x00", nested(maxDepth), nested(maxDepth + 1),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, sent []byte) {
		body := bytes.TrimPrefix(bytes.Clone(sent), []byte("\uFEFF"))
		got, err := Parse(sent)
		if (err == nil) != acceptable(body) {
			t.Fatalf("got %v, and acceptable is %t", err, acceptable(body))
		}
		if err != nil {
			refusal, _ := errors.AsType[*domain.Error](err)
			if refusal == nil || refusal.Code != domain.CodeInvalid || len(refusal.Fields) != 1 || domain.CheckText(refusal.Error()) != nil {
				t.Fatalf("got %#v, want a refusal that names one field in plain text", err)
			}
			return
		}
		var want map[string]any
		decoder := json.NewDecoder(bytes.NewReader(body))
		decoder.UseNumber()
		if err := decoder.Decode(&want); err != nil || !reflect.DeepEqual(map[string]any(got), want) {
			t.Errorf("got %#v, want %#v (%v)", got, want, err)
		}
	})
}
