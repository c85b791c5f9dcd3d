package schema

import (
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

type definition struct {
	name    string
	options []Option
}

// definitions is written only while packages are initialised.
var definitions = map[reflect.Type]definition{}

// Define gives the schema of a type a name, which may be empty, and options. Call it from init.
func Define[T any](name string, options ...Option) {
	definitions[reflect.TypeFor[T]()] = definition{name, options}
}

// For returns the schema of what a T is marshalled to.
func For[T any]() *Schema { return Of(reflect.TypeFor[T]()) }

// Of returns the schema of what a type is marshalled to. A field is required unless it is omitted when zero or empty,
// and a required pointer is nullable. The struct tags doc, enum, format, pattern, minLength and minimum add to a field.
// It panics for a type that marshals itself and has no definition.
func Of(t reflect.Type) *Schema {
	defined, ok := definitions[t]
	s := &Schema{}
	switch {
	case t.Kind() == reflect.Pointer:
		return Of(t.Elem())
	case !marshalsItself(t):
		s = derive(t)
	case !ok:
		panic(fmt.Sprintf("schema: %s marshals itself, and needs a definition", t))
	}
	s = s.With(defined.options...)
	s.Name = defined.name
	return s
}

func marshalsItself(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[json.Marshaler]()) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

func derive(t reflect.Type) *Schema {
	switch t.Kind() {
	case reflect.String:
		return String()
	case reflect.Bool:
		return &Schema{Type: "boolean"}
	case reflect.Int, reflect.Int32, reflect.Int64, reflect.Uint64:
		return &Schema{Type: "integer"}
	case reflect.Float64:
		return &Schema{Type: "number"}
	case reflect.Interface:
		return &Schema{Nullable: true}
	case reflect.Slice:
		return &Schema{Type: "array", Items: Of(t.Elem())}
	case reflect.Array:
		return &Schema{Type: "array", Items: Of(t.Elem()), MinItems: new(t.Len()), MaxItems: new(t.Len())}
	case reflect.Map:
		if t.Elem().Kind() == reflect.Interface {
			return Object()
		}
		return &Schema{Type: "object", AdditionalProperties: Of(t.Elem())}
	case reflect.Struct:
		return deriveObject(t)
	default:
		panic(fmt.Sprintf("schema: cannot describe %s", t))
	}
}

func deriveObject(t reflect.Type) *Schema {
	object := &Schema{Type: "object", AdditionalProperties: false}
	for field := range t.Fields() {
		tag := strings.Split(field.Tag.Get("json"), ",")
		name := tag[0]
		if field.Anonymous && name == "" {
			embedded := Of(field.Type)
			object.Properties = append(object.Properties, embedded.Properties...)
			object.Required = append(object.Required, embedded.Required...)
			continue
		}
		if !field.IsExported() || name == "-" {
			continue
		}
		s := Of(field.Type).With(tagOptions(field.Tag)...)
		if !slices.Contains(tag[1:], "omitzero") && !slices.Contains(tag[1:], "omitempty") {
			object.Required = append(object.Required, name)
			if field.Type.Kind() == reflect.Pointer {
				s = s.With(Nullable)
			}
		}
		object.Properties = append(object.Properties, Property{name, s})
	}
	return object
}

func tagOptions(tag reflect.StructTag) (options []Option) {
	for key, option := range map[string]func(string) Option{
		"doc":       Doc,
		"format":    Format,
		"pattern":   Pattern,
		"enum":      func(list string) Option { return Enum(strings.Split(list, ",")...) },
		"minLength": func(n string) Option { return MinLength(mustAtoi(n)) },
		"minimum":   func(n string) Option { return Min(mustAtoi(n)) },
	} {
		if value, ok := tag.Lookup(key); ok {
			options = append(options, option(value))
		}
	}
	return options
}

func mustAtoi(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil {
		panic(fmt.Errorf("schema: a limit in a struct tag: %w", err))
	}
	return n
}
