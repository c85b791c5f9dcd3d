package input

import (
	"encoding/json"
	"errors"
	"strconv"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// Freeform reads an object of any shape.
func Freeform(f *Fields, name string, options ...schema.Option) domain.Change[freeform.Object] {
	if f.record != nil {
		return recordField[freeform.Object](f, name, schema.Object(), options)
	}
	return field(f, name, "an object", func(object map[string]any) (freeform.Object, error) { return object, nil })
}

// Object reads a nested object. A field that read does not ask for is refused.
func Object[T any](f *Fields, name string, read func(*Fields) T, options ...schema.Option) domain.Change[T] {
	if f.record != nil {
		return recordField[T](f, name, Describe(read), options)
	}
	return field(f, name, "an object", func(object map[string]any) (T, error) {
		return readInner(f, name, object, read), nil
	})
}

func readInner[T any](f *Fields, name string, object map[string]any, read func(*Fields) T) T {
	inner := &Fields{unread: object, prefix: f.prefix + name + ".", problems: f.problems}
	defer inner.refuseUnread()
	return read(inner)
}

// Objects reads an array of objects, and has parse check it as a whole.
func Objects[T any](
	f *Fields, name string, read func(*Fields) T, parse func([]T) ([]T, error), options ...schema.Option,
) domain.Change[[]T] {
	if f.record != nil {
		return recordField[[]T](f, name, arrayOf(Describe(read)), options)
	}
	const jsonType = "an array of objects"
	return field(f, name, jsonType, func(elements []any) (all []T, _ error) {
		for i, element := range elements {
			object, ok := element.(map[string]any)
			if !ok {
				return nil, errors.New("must be " + jsonType)
			}
			if all = append(all, readInner(f, name+"."+strconv.Itoa(i), object, read)); len(f.problems) > maxUnknown {
				break
			}
		}
		return parse(all)
	})
}

// Raw reads an object as JSON text, for one that is passed on whole.
func Raw[T any](f *Fields, name string, parse func([]byte) (T, error), options ...schema.Option) domain.Change[T] {
	if f.record != nil {
		return recordField[T](f, name, schema.Object(), options)
	}
	return field(f, name, "an object", func(object map[string]any) (none T, _ error) {
		text, err := json.Marshal(object)
		if err != nil {
			return none, err
		}
		return parse(text)
	})
}

// TextOrFreeform reads a field that may be a string or an object.
func TextOrFreeform[T any](
	f *Fields, name string, parseText func(string) (T, error), parseObject func(freeform.Object) (T, error),
	options ...schema.Option,
) domain.Change[T] {
	if f.record != nil {
		either := &schema.Schema{OneOf: []*schema.Schema{schema.String(), schema.Object()}}
		return recordField[T](f, name, either, options)
	}
	if _, isText := f.unread[name].(string); isText {
		return Text(f, name, parseText)
	}
	return field(f, name, "a string or an object", func(object map[string]any) (T, error) { return parseObject(object) })
}
