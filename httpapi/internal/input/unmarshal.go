package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"time"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/domain"
)

var (
	strictly = jsonv2.JoinOptions(jsonv2.RejectUnknownMembers(true),
		jsonv2.WithUnmarshalers(jsonv2.UnmarshalFromFunc(readNumber)))
	kindNames = map[jsontext.Kind]string{
		'{': "an object",
		'[': "an array",
		'"': "a string",
		'0': "a number",
		't': "true",
		'f': "false",
	}
)

// Unmarshal fills a struct from an object that holds, so many levels down, what other routes take as a whole body.
// It refuses all that Parse does, bar many objects, and any field that the struct lacks.
// It is for bulk, as it reads most input only once.
func Unmarshal[T any](text []byte, levels int, into *T) error {
	err := jsonv2.Unmarshal(text, into, strictly)
	mayBeDeep := bytes.Count(text, []byte("{"))+bytes.Count(text, []byte("[")) > maxDepth+levels
	// The library finds every fault but these two, and Parse has the words for them all.
	if err != nil || mayBeDeep || bytes.Contains(text, []byte(`\u0000`)) {
		// An exported user may hold many bodies' worth of objects.
		if _, err := parseAround(text, levels, math.MaxInt); err != nil {
			return err
		}
	}
	wrong, ok := errors.AsType[*jsonv2.SemanticError](err)
	if !ok {
		return err
	}
	field := fieldAt(wrong.JSONPointer)
	switch {
	case errors.Is(err, jsonv2.ErrUnknownName):
		return domain.Invalid(field, "is not a field")
	case wrong.GoType == reflect.TypeFor[time.Time]():
		return domain.Invalid(field, "must be a time such as 2026-01-15T09:00:00Z")
	case wrong.GoType == reflect.TypeFor[int]():
		return domain.Invalid(field, "must be a whole number")
	case kindNames[wrong.JSONKind] != "":
		return domain.Invalid(field, "must not be "+kindNames[wrong.JSONKind])
	}
	return domain.Invalid(field, "has the wrong type")
}

// readNumber keeps the library from taking any string for a json.Number.
func readNumber(from *jsontext.Decoder, into *json.Number) error {
	text, err := from.ReadValue()
	switch {
	case err != nil, text.Kind() == 'n':
		return err
	case text.Kind() != '0':
		return &jsonv2.SemanticError{JSONPointer: from.StackPointer(), JSONKind: text.Kind()}
	}
	*into = json.Number(text)
	return nil
}
