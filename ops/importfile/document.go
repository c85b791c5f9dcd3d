package importfile

import (
	"errors"
	"maps"
	"slices"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

// document is one user as the file has them. Its values are those of a freeform.Object.
type document = map[string]any

var errNotObject = errors.New("not a JSON object")

// parseDocument reads a JSON object. Unlike encoding/json, it refuses repeated keys and broken Unicode,
// either of which would lose text.
func parseDocument(text []byte) (document, error) {
	var doc freeform.Object
	err := jsonv2.Unmarshal(text, &doc)
	switch {
	case isSyntaxError(err):
		return nil, records.ExplainJSONError(err)
	case err != nil || doc == nil:
		return nil, errNotObject
	}
	return doc, nil
}

func isSyntaxError(err error) bool {
	_, ok := errors.AsType[*jsontext.SyntacticError](err)
	return ok
}

// objectOf returns a value that is an object, or the JSON text of one.
func objectOf(value any) (document, error) {
	switch value := value.(type) {
	case document:
		return value, nil
	case string:
		doc, err := parseDocument([]byte(value))
		if deeperThan(doc, records.MaxDepth) {
			return nil, errors.New("nested too deeply")
		}
		return doc, err
	}
	return nil, errNotObject
}

func deeperThan(value any, depth int) bool {
	deeper := func(item any) bool { return deeperThan(item, depth-1) }
	switch value := value.(type) {
	case []any:
		return depth == 0 || slices.ContainsFunc(value, deeper)
	case document:
		return depth == 0 || slices.ContainsFunc(slices.Collect(maps.Values(value)), deeper)
	}
	return false
}
