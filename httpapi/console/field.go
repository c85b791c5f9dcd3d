package console

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/readmodel/views"
)

// kind is how a field is shown, and what JSON its text stands for.
type kind string

const (
	asText     kind = ""
	asPassword kind = "password"
	asNumber   kind = "number"
	asLines    kind = "lines" // an array of strings, one to a line
	asDocument kind = "json"
	asSwitch   kind = "switch"
	asChoice   kind = "choice"
)

// field is one input of a dialog.
type field struct {
	// Name is the dotted path of the field in the API's JSON.
	Name                     string
	Label, Hint, Placeholder string
	Kind                     kind
	Options                  []string
	Required, Wide           bool
	// anchors has a blank remove the whole object that the field is in.
	anchors bool
	// wholeLines has a list split only at line breaks, for items that may hold a comma.
	wholeLines bool

	// Value is the text in the input.
	Value string
	// Was is a digest of what was stored when the page was made.
	Was     string
	Problem string
	// Theirs is what someone else has stored since.
	Theirs string
}

func options[T ~string](values ...T) []string {
	return views.Each(values, func(v T) string { return string(v) })
}

// Choices returns the options, among which is always the stored value, so that an untouched list changes nothing.
func (f field) Choices() []string {
	choices := f.Options
	if f.Value != "" && !slices.Contains(choices, f.Value) {
		choices = append(slices.Clip(choices), f.Value)
	}
	if !f.Required {
		return append([]string{""}, choices...)
	}
	return choices
}

// Rows returns the height of a text area.
func (f field) Rows() int { return min(max(strings.Count(f.Value, "\n")+2, 3), 24) }

// textIn returns the field's value in a document, as a browser would send it back.
func (f field) textIn(document freeform.Object) string {
	var found any = map[string]any(document)
	for step := range strings.SplitSeq(f.Name, ".") {
		object, _ := found.(map[string]any)
		found = object[step]
	}
	switch list, _ := found.([]any); {
	case found == nil, f.Kind == asSwitch && found == false:
		return ""
	case f.Kind == asDocument:
		return pretty(found)
	case f.Kind == asLines:
		return strings.Join(views.Each(list, func(item any) string { return fmt.Sprint(item) }), "\n")
	}
	// A browser drops line breaks from an input, which must not count as an edit.
	return strings.NewReplacer("\r", "", "\n", "").Replace(fmt.Sprint(found))
}

// decoded returns the JSON that the field's text stands for. Text that is no number is passed on for the API's
// reader to refuse.
func (f field) decoded() (any, error) {
	text := strings.TrimSpace(f.Value)
	if err := domain.CheckText(text); err != nil {
		return nil, err
	}
	switch {
	case f.Kind == asSwitch:
		return text != "", nil
	case f.Kind == asPassword:
		return f.Value, nil
	case text == "":
		return nil, nil
	case f.wholeLines:
		return slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return strings.TrimSpace(line) == "" }), nil
	case f.Kind == asLines:
		return strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' }), nil
	case f.Kind == asNumber && json.Valid([]byte(text)):
		return json.RawMessage(text), nil
	case f.Kind == asDocument:
		var raw json.RawMessage
		err := json.Unmarshal([]byte(text), &raw)
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("is not valid JSON, on line %d", 1+strings.Count(text[:max(0, syntax.Offset-1)], "\n"))
		}
		return raw, err
	}
	return text, nil
}

// putIn adds the field to a JSON merge patch.
func (f field) putIn(patch map[string]any) error {
	decoded, err := f.decoded()
	if err != nil {
		return err
	}
	parent, name, nested := strings.Cut(f.Name, ".")
	inner, begun := patch[parent]
	switch object, _ := inner.(map[string]any); {
	case !nested, f.anchors && decoded == nil:
		patch[parent] = decoded
	case !begun:
		patch[parent] = map[string]any{name: decoded}
	case object != nil:
		object[name] = decoded
	}
	return nil
}
