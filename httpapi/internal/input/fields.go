package input

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// maxUnknown bounds how many unknown fields of one object are reported.
const maxUnknown = 20

// Fields reads a JSON object one field at a time, and gathers the problems of all.
// Each reader returns a domain.Change, which tells an absent field from a null one.
type Fields struct {
	unread   map[string]any
	prefix   string
	problems domain.Problems
	// record is set while the reader is being described.
	record *recording
}

// Read parses a body and hands its fields to read. A field that read does not ask for is refused.
func Read[T any](body []byte, read func(*Fields) T) (T, error) {
	object, err := Parse(body)
	if err != nil {
		var none T
		return none, err
	}
	f := &Fields{unread: object, problems: domain.Problems{}}
	result := read(f)
	f.refuseUnread()
	return result, f.problems.Err()
}

// Has reports whether a field that was not read yet is there and not null.
func (f *Fields) Has(name string) bool { return f.record != nil || f.unread[name] != nil }

// Require notes a problem for each field that is absent or null. Call it before reading them.
func (f *Fields) Require(names ...string) {
	if f.record != nil {
		f.record.object.Required = append(f.record.object.Required, names...)
	}
	for _, name := range names {
		if !f.Has(name) {
			f.Refuse(name, "is required")
		}
	}
}

// Refuse notes a problem with a field.
func (f *Fields) Refuse(name, problem string) { f.problems.Add(fieldName(f.prefix+name), problem) }

func (f *Fields) refuseUnread() {
	unknown := slices.Sorted(maps.Keys(f.unread))
	for _, name := range unknown[:min(len(unknown), maxUnknown)] {
		f.Refuse(name, "is not a known field")
	}
}

// field reads a value of the JSON type J, and has parse make a T of it.
func field[J, T any](f *Fields, name, jsonType string, parse func(J) (T, error)) domain.Change[T] {
	raw, present := f.unread[name]
	delete(f.unread, name)
	if !present {
		return domain.Change[T]{}
	}
	if raw == nil {
		return domain.Remove[T]()
	}
	typed, ok := raw.(J)
	if !ok {
		f.Refuse(name, "must be "+jsonType)
		return domain.Change[T]{}
	}
	value, err := parse(typed)
	if err != nil {
		f.Refuse(name, err.Error())
		return domain.Change[T]{}
	}
	return domain.Set(value)
}

// AsIs is the parser that accepts every value.
func AsIs[T any](value T) (T, error) { return value, nil }

// Text reads a string.
func Text[T any](f *Fields, name string, parse func(string) (T, error), options ...schema.Option) domain.Change[T] {
	if f.record != nil {
		return recordField[T](f, name, scalar[T](), options)
	}
	return field(f, name, "a string", parse)
}

// Number reads a number with all its digits.
func Number[T any](
	f *Fields, name string, parse func(json.Number) (T, error), options ...schema.Option,
) domain.Change[T] {
	if f.record != nil {
		return recordField[T](f, name, schema.For[json.Number](), options)
	}
	return field(f, name, "a number", parse)
}

// Int reads a whole number.
func Int(f *Fields, name string, parse func(int) (int, error), options ...schema.Option) domain.Change[int] {
	if f.record != nil {
		return recordField[int](f, name, schema.For[int](), options)
	}
	return Number(f, name, func(n json.Number) (int, error) {
		if whole, err := n.Float64(); err == nil && whole == float64(int32(whole)) {
			return parse(int(whole))
		}
		return 0, errors.New("must be a whole number of at most nine digits")
	})
}

// Bool reads true or false.
func Bool(f *Fields, name string, options ...schema.Option) domain.Change[bool] {
	if f.record != nil {
		return recordField[bool](f, name, schema.For[bool](), options)
	}
	return field(f, name, "true or false", AsIs[bool])
}

// Texts reads an array of strings.
func Texts[T any](
	f *Fields, name string, parse func([]string) (T, error), options ...schema.Option,
) domain.Change[T] {
	if f.record != nil {
		return recordField[T](f, name, arrayOf(schema.String()), options)
	}
	const jsonType = "an array of strings"
	return field(f, name, jsonType, func(elements []any) (none T, _ error) {
		texts := make([]string, len(elements))
		for i, element := range elements {
			var ok bool
			if texts[i], ok = element.(string); !ok {
				return none, errors.New("must be " + jsonType)
			}
		}
		return parse(texts)
	})
}

// IgnoreRest accepts the fields that were not read, for routes whose clients send more than we use.
func (f *Fields) IgnoreRest() {
	clear(f.unread)
	if f.record != nil {
		f.record.object.AdditionalProperties = nil
	}
}

// NotBlank is the parser that trims a text and refuses an empty one.
func NotBlank(text string) (string, error) {
	if text = strings.TrimSpace(text); text == "" {
		return "", errors.New("is required")
	}
	return text, nil
}

// OrBlank returns a parser that also accepts the empty text of a form's untouched field, as no value.
func OrBlank[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (none T, _ error) {
		if strings.TrimSpace(text) == "" {
			return none, nil
		}
		return parse(text)
	}
}
