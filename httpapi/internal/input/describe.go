package input

import (
	"reflect"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// A reader is the only declaration of its input. To document it, it is run once on no input, and each field that it
// asks for is recorded. So a reader must have no side effects, and must ask for all its fields on that run.
// While recording, Has reports that everything is there.

// recording is what a reader has asked of one object.
type recording struct {
	object  *schema.Schema
	options []schema.Option
}

// Describe returns the schema of the bodies that a reader takes.
func Describe[T any](read func(*Fields) T) *schema.Schema {
	record := &recording{object: &schema.Schema{Type: "object", AdditionalProperties: false}}
	read(&Fields{record: record, problems: domain.Problems{}})
	return record.object.With(record.options...)
}

// Describe adds to the schema of the whole object.
func (f *Fields) Describe(options ...schema.Option) {
	if f.record != nil {
		f.record.options = append(f.record.options, options...)
	}
}

// recordField records a field, and returns what an absent one is read as.
//
//nolint:unparam // The result lets each reader record and return in one statement.
func recordField[T any](f *Fields, name string, s *schema.Schema, options []schema.Option) domain.Change[T] {
	object := f.record.object
	object.Properties = append(object.Properties, schema.Property{Name: name, Schema: s.With(options...)})
	return domain.Change[T]{}
}

func arrayOf(items *schema.Schema) *schema.Schema { return &schema.Schema{Type: "array", Items: items} }

// DescribeQuery returns the parameters that a reader takes. Those that choose a page come last.
func DescribeQuery[T any](read func(*Query) T) []schema.Parameter {
	var recorded, own, paging []schema.Parameter
	read(&Query{record: &recorded, problems: domain.Problems{}})
	for _, p := range recorded {
		if p.Name == "limit" || p.Name == "cursor" {
			paging = append(paging, p)
		} else {
			own = append(own, p)
		}
	}
	return append(own, paging...)
}

func (q *Query) add(name string, s *schema.Schema) {
	p := schema.Parameter{Name: name, In: "query", Description: s.Description, Schema: s.With(schema.Doc(""))}
	*q.record = append(*q.record, p)
}

// scalar returns the schema of a value that is parsed into a T. A T that is built from text is described as text.
func scalar[T any]() *schema.Schema {
	switch reflect.TypeFor[T]().Kind() {
	case reflect.String, reflect.Bool, reflect.Int:
		return schema.For[T]()
	default:
		return schema.String()
	}
}

// defaultOf documents the fallback of a parameter, unless it only stands for no value.
func defaultOf[T any](fallback T) schema.Option {
	return func(s *schema.Schema) {
		if s.Type == "boolean" || !reflect.ValueOf(&fallback).Elem().IsZero() {
			s.Default = fallback
		}
	}
}
