package openapi

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/getkin/kin-openapi/openapi3"
)

func TestTheFilesMakeAValidDocument(t *testing.T) {
	text, err := merge(files)
	if err != nil {
		t.Fatal(err)
	}
	document, err := openapi3.NewLoader().LoadFromData(text)
	if err != nil {
		t.Fatal(err)
	}
	if err := document.Validate(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestMerge(t *testing.T) {
	const first = `{"info":{},"tags":[1],"paths":{"/a":{}},"components":{"schemas":{"A":{}}}}`
	for second, want := range map[string]string{
		`{"tags":[2],"paths":{"/b":{}},"components":{"schemas":{"B":{}},"headers":{"A":{}}}}`: `{"tags":[1,2],"paths":{"/a":{},"/b":{}},` +
			`"components":{"headers":{"A":{}},"schemas":{"A":{},"B":{}}},"info":{}}`,
		`{"paths":{"/a":{}}}`:                 `openapi/b.json: "/a" is already defined`,
		`{"components":{"schemas":{"A":{}}}}`: `openapi/b.json: in components/schemas, "A" is already defined`,
		`{"info":{}}`:                         `openapi/b.json: "info" is already defined`,
		`{"paths":{"/b":{},"/b":{}}}`:         `duplicate object member name "/b"`,
	} {
		text, err := merge(fstest.MapFS{"a.json": {Data: []byte(first)}, "b.json": {Data: []byte(second)}})
		if got := fmt.Sprint(string(text), err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", second, got, want)
		}
	}
}
