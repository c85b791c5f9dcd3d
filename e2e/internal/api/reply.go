package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// Reply is a server's answer. Want and Text stop the test, so they belong on its own goroutine.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte

	t       testing.TB
	request string
	sent    *http.Request
}

func (r *Reply) conform() {
	r.t.Helper()
	if err := conform(r.sent, r); err != nil {
		r.t.Errorf("%v\nbreaks the OpenAPI document: %s", r, clip(err.Error()))
	}
}

func (r *Reply) String() string {
	return fmt.Sprintf("%s\n  -> %d %s", r.request, r.Status, clip(strings.TrimSpace(string(r.Body))))
}

// Want stops the test unless the reply has the status.
func (r *Reply) Want(status int) *Reply {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%v\nwant status %d", r, status)
	}
	return r
}

// Is checks the whole body against JSON text.
func (r *Reply) Is(want string) *Reply {
	r.t.Helper()
	return r.Has("", want)
}

// Has checks the value at a path against JSON text.
func (r *Reply) Has(path, want string) *Reply {
	r.t.Helper()
	got, found := r.lookUp(path)
	if !found {
		r.t.Errorf("%v\nhas no %s, want %s", r, path, clip(want))
	} else if diff := cmp.Diff(Parse(want), got); diff != "" {
		r.t.Errorf("%v\nat %q (-want +got):\n%s", r, path, diff)
	}
	return r
}

// Lacks checks that there is nothing at a path, not even null.
func (r *Reply) Lacks(path string) *Reply {
	r.t.Helper()
	if _, found := r.lookUp(path); found {
		r.t.Errorf("%v\nwant no %s", r, path)
	}
	return r
}

// HasHeader checks a header. An empty value stands for none.
func (r *Reply) HasHeader(name, want string) *Reply {
	r.t.Helper()
	if got := r.Header.Get(name); got != want {
		r.t.Errorf("%v\nhas %s %q, want %q", r, name, got, want)
	}
	return r
}

// Says checks that the sentence in the reply's error, or else its message, holds the words.
func (r *Reply) Says(words string) *Reply {
	r.t.Helper()
	sentence, ok := r.At("error").(string)
	if !ok {
		sentence, _ = r.At("message").(string)
	}
	if !strings.Contains(sentence, words) {
		r.t.Errorf("%v\nwant an error that says %q", r, words)
	}
	return r
}

// At returns the value at a dotted path such as "users.0.email", or nil. The empty path is the body.
func (r *Reply) At(path string) any {
	value, _ := r.lookUp(path)
	return value
}

// Text returns the string at a path.
func (r *Reply) Text(path string) string {
	r.t.Helper()
	text, ok := r.At(path).(string)
	if !ok {
		r.t.Fatalf("%v\nhas no string at %q", r, path)
	}
	return text
}

// Column returns a string field of each object in the array at a path.
func (r *Reply) Column(path, field string) []string {
	rows, _ := r.At(path).([]any)
	column := make([]string, len(rows))
	for i, row := range rows {
		object, _ := row.(map[string]any)
		column[i], _ = object[field].(string)
	}
	return column
}

func (r *Reply) lookUp(path string) (any, bool) {
	value, err := decode(string(r.Body))
	if err != nil || path == "" {
		return value, err == nil
	}
	for step := range strings.SplitSeq(path, ".") {
		found := false
		switch parent := value.(type) {
		case map[string]any:
			value, found = parent[step]
		case []any:
			if i, err := strconv.Atoi(step); err == nil && i < len(parent) {
				value, found = parent[i], true
			}
		}
		if !found {
			return nil, false
		}
	}
	return value, true
}

// Parse reads JSON that a test wrote. Numbers stay text, so they compare digit for digit.
func Parse(text string) any {
	value, err := decode(text)
	if err != nil {
		panic(fmt.Sprintf("%s is not JSON: %v", clip(text), err))
	}
	return value
}

// JSON writes a value that a test made.
func JSON(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func decode(text string) (value any, err error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return value, err
}

// clip keeps a large body from flooding a failure's message.
func clip(text string) string {
	const most = 600
	if len(text) > most {
		text = text[:most] + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}
