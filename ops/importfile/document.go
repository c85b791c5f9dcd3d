package importfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/ops/importfile/internal/jsonscan"
)

// document is one user as the file has them. Its values are those of a freeform.Object.
type document = map[string]any

var errNotObject = errors.New("not a JSON object")

// parseDocument reads a JSON object. Unlike encoding/json, it refuses repeated keys and broken Unicode, either of which would lose text.
func parseDocument(text []byte) (document, error) {
	var doc freeform.Object
	if err := jsonv2.Unmarshal(text, &doc); err != nil || doc == nil {
		return nil, cmp.Or(syntaxError(text, err), errNotObject)
	}
	return doc, nil
}

// syntaxError rewords an error of decoding if the text is not JSON at all, and else returns nil.
func syntaxError(text []byte, err error) error {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case !ok:
		return nil
	case !utf8.Valid(text):
		return errNotUTF8
	case syntax.JSONPointer != "":
		return fmt.Errorf("not valid JSON at %.100q: %w", syntax.JSONPointer, syntax.Err)
	}
	return fmt.Errorf("not valid JSON: %w", syntax.Err)
}

// objectOf returns a value that is an object, or the JSON text of one.
func objectOf(value any) (document, error) {
	switch value := value.(type) {
	case document:
		return value, nil
	case string:
		doc, err := parseDocument([]byte(value))
		if deeperThan(doc, jsonscan.MaxDepth) {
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
