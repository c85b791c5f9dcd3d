// Package input reads request bodies and query strings, and names the field for each thing that is wrong with them.
package input

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

const (
	maxDepth = 32
	// maxObjects bounds the memory of a parsed body: an object takes hundreds of bytes, and can be written in five.
	maxObjects = 1 << 16
	// wholeBody is the field under which a fault of the body as a whole is reported.
	wholeBody = "body"
)

// ErrNotJSON marks a body that says nothing (it is empty, null or not JSON), as opposed to one that says something
// we refuse.
var ErrNotJSON = errors.New("not a JSON object")

// Parse reads a body that holds one JSON object. It refuses what a laxer reader would silently
// alter or drop: invalid UTF-8, lone surrogates and repeated keys.
func Parse(body []byte) (freeform.Object, error) { return parseAround(body, 0, maxObjects) }

// parseAround is Parse for an object that holds, so many levels down, what other routes take as a whole body.
func parseAround(body []byte, levels, objectLimit int) (freeform.Object, error) {
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	if isUTF16(body) {
		return nil, domain.Invalid(wholeBody, "must be UTF-8, and looks like UTF-16")
	}
	p := &parser{Decoder: jsontext.NewDecoder(bytes.NewBuffer(body)), around: levels, objectLimit: objectLimit}
	if kind := p.PeekKind(); kind != '{' {
		const problem = "must be a JSON object"
		if kind != 'n' && jsontext.Value(body).IsValid() {
			return nil, domain.Invalid(wholeBody, problem)
		}
		return nil, notJSON(problem)
	}
	value, err := p.value()
	if err != nil {
		return nil, explain(err, body)
	}
	if _, err := p.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, notJSON("must hold one JSON object and nothing after it")
	}
	object, _ := value.(map[string]any)
	return object, nil
}

func isUTF16(body []byte) bool {
	return len(body) >= 2 && (body[0] == 0 || body[1] == 0 || body[0] >= 0xfe && body[1] >= 0xfe)
}

func notJSON(problem string) error {
	return fmt.Errorf("%w: %w", ErrNotJSON, domain.Invalid(wholeBody, problem))
}

type parser struct {
	*jsontext.Decoder
	around               int
	objects, objectLimit int
}

func (p *parser) value() (any, error) {
	token, err := p.ReadToken()
	if err != nil {
		return nil, err
	}
	if p.StackDepth() > maxDepth+p.around {
		return nil, domain.Invalid(fieldAt(p.StackPointer()), fmt.Sprintf("is nested more than %d levels deep", maxDepth))
	}
	switch token.Kind() {
	case '{':
		return p.object()
	case '[':
		return p.array()
	case '"':
		return p.text(token)
	case '0':
		return json.Number(token.String()), nil
	case 't', 'f':
		return token.Bool(), nil
	}
	return nil, nil
}

func (p *parser) text(token jsontext.Token) (string, error) {
	text := token.String()
	if err := domain.CheckText(text); err != nil {
		return "", domain.Invalid(fieldAt(p.StackPointer()), err.Error())
	}
	return text, nil
}

func (p *parser) object() (map[string]any, error) {
	if p.objects++; p.objects > p.objectLimit {
		return nil, domain.Invalid(wholeBody, fmt.Sprintf("must hold at most %d objects", p.objectLimit))
	}
	object := map[string]any{}
	for {
		token, err := p.ReadToken()
		if err != nil || token.Kind() == '}' {
			return object, err
		}
		key, err := p.text(token)
		if err != nil {
			return nil, err
		}
		if object[key], err = p.value(); err != nil {
			return nil, err
		}
	}
}

func (p *parser) array() ([]any, error) {
	array := []any{}
	for p.PeekKind() != ']' {
		element, err := p.value()
		if err != nil {
			return nil, err
		}
		array = append(array, element)
	}
	_, err := p.ReadToken()
	return array, err
}

// explain words a syntax error. It does not pass on the decoder's text, which quotes the input.
func explain(err error, body []byte) error {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case !ok:
		return err
	case errors.Is(err, jsontext.ErrDuplicateName):
		return domain.Invalid(fieldAt(syntax.JSONPointer), "appears more than once")
	case jsontext.Value(body).IsValid(jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)):
		if utf8.Valid(body) {
			return domain.Invalid(fieldAt(syntax.JSONPointer), "must not contain a lone surrogate")
		}
		return domain.Invalid(fieldAt(syntax.JSONPointer), "is not valid UTF-8")
	}
	return notJSON(fmt.Sprintf("is not valid JSON at byte %d", syntax.ByteOffset))
}

func fieldAt(pointer jsontext.Pointer) string {
	if pointer == "" {
		return wholeBody
	}
	var steps []string
	for step := range pointer.Tokens() {
		steps = append(steps, step)
	}
	return fieldName(strings.Join(steps, "."))
}

// fieldName makes a client's key fit to be quoted back.
func fieldName(path string) string {
	const maxBytes = 200
	if len(path) > maxBytes {
		path = strings.ToValidUTF8(path[:maxBytes], "") + "…"
	}
	return strings.ReplaceAll(path, "\x00", `\u0000`)
}
