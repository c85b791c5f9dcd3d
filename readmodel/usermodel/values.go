package usermodel

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
)

// ChangedFieldValues returns the values of those Fields in which two states of a user differ, in order and each once.
// The values at PathLastSignIn, PathOrganizations and PathGroups depend on other streams, and are not among them.
func ChangedFieldValues(tenant string, before, after *user.User) (had, has []Value) {
	for _, field := range Fields {
		if old, texts := field.textsOf(before), field.textsOf(after); !slices.Equal(old, texts) {
			path := NewPath(tenant, field.Name)
			had, has = field.appendValues(had, path, old), field.appendValues(has, path, texts)
		}
	}
	return sorted(had), sorted(has)
}

func (f Field) textsOf(u *user.User) []string {
	if !u.Exists() {
		return nil
	}
	return f.texts(u)
}

func (f Field) appendValues(values []Value, at Path, texts []string) []Value {
	for _, text := range texts {
		if text != "" {
			values = append(values, NewValue(at, f.Kind, text))
		}
	}
	return values
}

// AttributeValues returns the values of some attributes, in order and each once.
func AttributeValues(tenant string, attributes freeform.Object) (values []Value) {
	root := NewPath(tenant, PathAttributes)
	for key, value := range attributes {
		values = appendValues(values, root.below(key), value)
	}
	return sorted(values)
}

func sorted(values []Value) []Value {
	slices.SortFunc(values, Value.Compare)
	return slices.Compact(values)
}

// Compare orders values as their index does.
func (v Value) Compare(other Value) int {
	return cmp.Or(bytes.Compare(v.Path.ID[:], other.Path.ID[:]), strings.Compare(v.Key, other.Key))
}

// Difference returns the values that are in one sorted list and not in another.
func Difference(in, notIn []Value) (only []Value) {
	for _, value := range in {
		if _, found := slices.BinarySearchFunc(notIn, value, Value.Compare); !found {
			only = append(only, value)
		}
	}
	return only
}

// appendValues takes an array for its elements. Null, an empty array and an empty object are no value.
func appendValues(values []Value, at Path, value any) []Value {
	switch value := value.(type) {
	case map[string]any:
		if len(value) > 0 {
			values = append(values, NewValue(at, KindObject, ""))
		}
		for key, member := range value {
			values = appendValues(values, at.below(key), member)
		}
	case []any:
		for _, element := range value {
			values = appendValues(values, at, element)
		}
	case string:
		return append(values, NewValue(at, KindString, value))
	case json.Number:
		return append(values, NewValue(at, KindNumber, value.String()))
	case bool:
		return append(values, NewValue(at, KindBoolean, strconv.FormatBool(value)))
	}
	return values
}
