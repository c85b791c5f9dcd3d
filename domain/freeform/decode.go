package freeform

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/go-json-experiment/json/jsontext"
)

var errNotAnObject = errors.New("must be a JSON object")

// UnmarshalJSON reads numbers as text.
func (o *Object) UnmarshalJSON(data []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	return decoder.Decode((*map[string]any)(o))
}

// UnmarshalJSONFrom is UnmarshalJSON for a decoder that reads its input only once.
func (o *Object) UnmarshalJSONFrom(from *jsontext.Decoder) error {
	value, err := decode(from)
	object, ok := value.(map[string]any)
	if err == nil && !ok && value != nil {
		return errNotAnObject
	}
	*o = object
	return err
}

func decode(from *jsontext.Decoder) (any, error) {
	token, err := from.ReadToken()
	if err != nil {
		return nil, err
	}
	switch token.Kind() {
	case '{':
		return decodeMembers(from)
	case '[':
		return decodeElements(from)
	case '"':
		return token.String(), nil
	case '0':
		return json.Number(token.String()), nil
	case 't', 'f':
		return token.Bool(), nil
	}
	return nil, nil
}

func decodeMembers(from *jsontext.Decoder) (map[string]any, error) {
	members := map[string]any{}
	for {
		token, err := from.ReadToken()
		if err != nil || token.Kind() == '}' {
			return members, err
		}
		name := token.String()
		if members[name], err = decode(from); err != nil {
			return nil, err
		}
	}
}

func decodeElements(from *jsontext.Decoder) ([]any, error) {
	elements := []any{}
	for from.PeekKind() != ']' {
		element, err := decode(from)
		if err != nil {
			return nil, err
		}
		elements = append(elements, element)
	}
	_, err := from.ReadToken()
	return elements, err
}
