// Package compactjson writes the JSON that Rollbook stores and sends.
package compactjson

import fastjson "github.com/goccy/go-json"

// Marshal gives the bytes of json.Marshal in a third of the time, but without the escaping of <, > and &, which
// could make text six times as long as the size that it was checked at. The result must never be put into HTML as it is.
func Marshal(value any) ([]byte, error) {
	return fastjson.MarshalWithOption(value, fastjson.DisableHTMLEscape())
}
