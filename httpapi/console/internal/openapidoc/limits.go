package openapidoc

import (
	"encoding/json"
	"strings"
)

// limits are the bounds that a schema sets. One that is absent is empty.
type limits struct {
	MinLength, MaxLength         json.Number
	Minimum, Maximum             json.Number
	MinItems, MaxItems           json.Number
	MinProperties, MaxProperties json.Number
}

// describe words each pair of bounds, as in "2 to 255 characters".
func (l limits) describe() (phrases []string) {
	add := func(least, most json.Number, unit string) {
		var phrase string
		switch {
		case least == "" && most == "":
			return
		case least == "1" && most == "" && unit != "":
			phrase, unit = "not empty", ""
		case least == most:
			phrase = "exactly " + least.String()
		case most == "":
			phrase = "at least " + least.String()
		case least == "":
			phrase = "at most " + most.String()
		default:
			phrase = least.String() + " to " + most.String()
		}
		phrases = append(phrases, strings.TrimSpace(phrase+" "+unit))
	}
	add(l.MinLength, l.MaxLength, "characters")
	add(l.Minimum, l.Maximum, "")
	add(l.MinItems, l.MaxItems, "items")
	add(l.MinProperties, l.MaxProperties, "keys")
	return phrases
}
