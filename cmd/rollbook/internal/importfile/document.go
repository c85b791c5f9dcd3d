package importfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/importfile/internal/jsonscan"
)

// document is one user as the file has them. Its values are those of a freeform.Object.
type document = map[string]any

var decoders = sync.Pool{New: func() any { return new(jsontext.Decoder) }}

func decoderFor(text []byte) *jsontext.Decoder {
	decoder := decoders.Get().(*jsontext.Decoder)
	decoder.Reset(bytes.NewBuffer(text))
	return decoder
}

// parseDocument reads a JSON object. Unlike encoding/json, it refuses repeated keys and broken Unicode, either of which would lose text.
func parseDocument(text []byte) (document, error) {
	decoder := decoderFor(text)
	defer decoders.Put(decoder)
	value, err := parseValue(decoder)
	if err != nil {
		return nil, syntaxError(text, err)
	}
	doc, isObject := value.(document)
	if _, err := decoder.ReadToken(); !isObject || !errors.Is(err, io.EOF) {
		return nil, errors.New("not a JSON object")
	}
	return doc, nil
}

// checkSyntax refuses what parseDocument does.
func checkSyntax(text []byte) error {
	decoder := decoderFor(text)
	defer decoders.Put(decoder)
	if _, err := decoder.ReadValue(); err != nil {
		return syntaxError(text, err)
	}
	return nil
}

func parseValue(decoder *jsontext.Decoder) (any, error) {
	token, err := decoder.ReadToken()
	if err != nil {
		return nil, err
	}
	if decoder.StackDepth() > jsonscan.MaxDepth {
		return nil, errors.New("it is nested too deeply")
	}
	switch token.Kind() {
	case '{':
		object := document{}
		for decoder.PeekKind() != '}' {
			name, err := decoder.ReadToken()
			if err != nil {
				return nil, err
			}
			key := name.String()
			if object[key], err = parseValue(decoder); err != nil {
				return nil, err
			}
		}
		_, err := decoder.ReadToken()
		return object, err
	case '[':
		list := []any{}
		for decoder.PeekKind() != ']' {
			item, err := parseValue(decoder)
			if err != nil {
				return nil, err
			}
			list = append(list, item)
		}
		_, err := decoder.ReadToken()
		return list, err
	case '"':
		return token.String(), nil
	case '0':
		return json.Number(token.String()), nil
	case 'n':
		return nil, nil
	default:
		return token.Bool(), nil
	}
}

func syntaxError(text []byte, err error) error {
	if !utf8.Valid(text) {
		return errNotUTF8
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		if syntax.JSONPointer != "" {
			return fmt.Errorf("not valid JSON at %q: %w", syntax.JSONPointer, syntax.Err)
		}
		err = syntax.Err
	}
	return fmt.Errorf("not valid JSON: %w", err)
}

// objectOf returns a value that is an object, or the JSON text of one.
func objectOf(value any) (document, error) {
	switch value := value.(type) {
	case document:
		return value, nil
	case string:
		return parseDocument([]byte(value))
	}
	return nil, errors.New("not a JSON object")
}
