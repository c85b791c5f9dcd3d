package schema

import (
	"fmt"
	"slices"
)

// Option adds to a schema. It only documents: the rule itself is enforced by a parser.
type Option func(*Schema)

// Named makes the schema a component of the document.
func Named(name string) Option { return func(s *Schema) { s.Name = name } }

// Doc sets the description.
func Doc(text string) Option { return func(s *Schema) { s.Description = text } }

// Format sets the format, such as date or uuid.
func Format(format string) Option { return func(s *Schema) { s.Format = format } }

// Pattern sets the regular expression that a string matches.
func Pattern(pattern string) Option { return func(s *Schema) { s.Pattern = pattern } }

// Default sets the value that an absent field stands for.
func Default[T any](value T) Option { return func(s *Schema) { s.Default = value } }

// Example sets an example.
func Example(value string) Option { return func(s *Schema) { s.Example = value } }

// MinLength sets the least number of characters.
func MinLength(n int) Option { return func(s *Schema) { s.MinLength = new(n) } }

// MaxLength sets the greatest number of characters.
func MaxLength(n int) Option { return func(s *Schema) { s.MaxLength = new(n) } }

// Min sets the least value of a number.
func Min(n int) Option { return func(s *Schema) { s.Minimum = new(n) } }

// Range sets the least and the greatest value of a number.
func Range(low, high int) Option {
	return func(s *Schema) { s.Minimum, s.Maximum = new(low), new(high) }
}

// MinItems sets the least length of an array.
func MinItems(n int) Option { return func(s *Schema) { s.MinItems = new(n) } }

// MaxItems sets the greatest length of an array.
func MaxItems(n int) Option { return func(s *Schema) { s.MaxItems = new(n) } }

// Enum lists the values of a string.
func Enum[T ~string](values ...T) Option {
	return func(s *Schema) {
		s.Enum = nil
		for _, value := range values {
			s.Enum = append(s.Enum, string(value))
		}
		if s.Nullable {
			s.Enum = append(s.Enum, nil)
		}
	}
}

// Nullable allows null.
func Nullable(s *Schema) {
	if s.Enum != nil && !s.Nullable {
		s.Enum = append(s.Enum, nil)
	}
	s.Nullable = true
}

// MergePatch marks an object in which null removes a value, in each optional field and in nested objects.
func MergePatch(s *Schema) {
	for i, p := range s.Properties {
		if p.Schema.neverNull || slices.Contains(s.Required, p.Name) {
			continue
		}
		field := p.Schema.With(MergePatch, Nullable)
		field.OmitEmpty = true
		if field.Properties != nil {
			field.Name = p.Schema.Name
		}
		s.Properties[i].Schema = field
	}
}

// NotNull refuses null in a field, even in a MergePatch.
func NotNull(s *Schema) {
	s.Enum = slices.DeleteFunc(s.Enum, func(value any) bool { return value == nil })
	s.Nullable, s.OmitEmpty, s.neverNull = false, false, true
}

// Require sets which fields of an object are required.
func Require(names ...string) Option { return func(s *Schema) { s.Required = names } }

// Field applies options to a field of an object. It panics if there is no such field.
func Field(name string, options ...Option) Option {
	return func(s *Schema) {
		i := slices.IndexFunc(s.Properties, func(p Property) bool { return p.Name == name })
		if i < 0 {
			panic(fmt.Sprintf("schema: there is no field %q to describe", name))
		}
		s.Properties[i].Schema = s.Properties[i].Schema.With(options...)
	}
}

// Is replaces the schema.
func Is(other *Schema) Option { return func(s *Schema) { *s = *other.With() } }

// Like replaces the schema with that of a type.
func Like[T any](s *Schema) { *s = *For[T]() }

// OneOf replaces the schema with a choice. Each option makes one alternative.
func OneOf(alternatives ...Option) Option {
	return func(s *Schema) {
		*s = Schema{}
		for _, alternative := range alternatives {
			s.OneOf = append(s.OneOf, new(Schema).With(alternative))
		}
	}
}
