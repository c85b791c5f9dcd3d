// Package openapi joins the JSON files in this folder into the API's one OpenAPI document.
// base.json holds what the surfaces share, and each other file one surface.
package openapi

import (
	"embed"
	"fmt"
	"io/fs"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

//go:embed *.json
var files embed.FS

// Document returns the whole document as JSON. The caller must not change it.
var Document = sync.OnceValue(func() []byte {
	document, err := merge(files)
	if err != nil {
		panic(err) // The files are part of the binary, and a test merges them.
	}
	return document
})

// definitions are the members of an object, each kept as it was written.
type definitions map[string]jsontext.Value

// part is a document, or one file's share of it.
type part struct {
	Rest       definitions            `json:",embed"` //nolint:staticcheck // The linter knows only the options of encoding/json.
	Tags       []jsontext.Value       `json:"tags"`
	Paths      definitions            `json:"paths"`
	Components map[string]definitions `json:"components"`
}

func merge(folder fs.FS) ([]byte, error) {
	names, err := fs.Glob(folder, "*.json")
	if err != nil {
		return nil, err
	}
	whole := part{Rest: definitions{}, Paths: definitions{}, Components: map[string]definitions{}}
	for _, name := range names {
		text, err := fs.ReadFile(folder, name)
		if err == nil {
			err = whole.add(text)
		}
		if err != nil {
			return nil, fmt.Errorf("openapi/%s: %w", name, err)
		}
	}
	return json.Marshal(whole, json.Deterministic(true))
}

func (whole *part) add(text []byte) error {
	var p part
	if err := json.Unmarshal(text, &p); err != nil {
		return err
	}
	whole.Tags = append(whole.Tags, p.Tags...)
	for kind, components := range p.Components {
		if whole.Components[kind] == nil {
			whole.Components[kind] = definitions{}
		}
		if err := whole.Components[kind].add(components); err != nil {
			return fmt.Errorf("in components/%s, %w", kind, err)
		}
	}
	if err := whole.Paths.add(p.Paths); err != nil {
		return err
	}
	return whole.Rest.add(p.Rest)
}

func (d definitions) add(more definitions) error {
	for name, value := range more {
		if _, taken := d[name]; taken {
			return fmt.Errorf("%q is already defined in another file", name)
		}
		d[name] = value
	}
	return nil
}
