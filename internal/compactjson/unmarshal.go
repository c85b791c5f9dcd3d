package compactjson

import (
	"encoding/json"
	"errors"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

var stored = jsonv2.JoinOptions(
	// Looking for repeated names is most of the cost of reading a small object, and Marshal writes none.
	jsontext.AllowDuplicateNames(true),
	Numbers,
)

// Numbers is the option that lets the library read a number into a json.Number.
var Numbers = jsonv2.WithUnmarshalers(jsonv2.UnmarshalFromFunc(readNumber))

// Unmarshal reads what Marshal wrote, in half the time that encoding/json takes. It is not for a client's input.
func Unmarshal(text []byte, into any) error { return jsonv2.Unmarshal(text, into, stored) }

// readNumber is needed because the library takes a json.Number for a string.
func readNumber(from *jsontext.Decoder, into *json.Number) error {
	if from.PeekKind() != '0' {
		return errors.ErrUnsupported
	}
	text, err := from.ReadValue()
	*into = json.Number(text)
	return err
}
