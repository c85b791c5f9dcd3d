package usermodel

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
)

// Values returns the values of a user's Fields and attributes, in order and each once.
// The values at PathLastSignIn, PathOrganizations and PathGroups depend on other streams, and are not among them.
func Values(tenant string, u *user.User) []Value {
	if !u.Exists() {
		return nil
	}
	var values []Value
	for _, field := range Fields {
		for _, text := range field.texts(u) {
			if text != "" {
				values = append(values, NewValue(NewPath(tenant, field.Name), field.Kind, text))
			}
		}
	}
	attributes := NewPath(tenant, PathAttributes)
	for key, value := range u.Attributes {
		values = appendValues(values, attributes.below(key), value)
	}
	slices.SortFunc(values, Value.Compare)
	return slices.Compact(values)
}

// Compare orders values as their index does.
func (v Value) Compare(other Value) int {
	return cmp.Or(bytes.Compare(v.Path.ID[:], other.Path.ID[:]), strings.Compare(v.Key, other.Key))
}

// Difference returns the values that are in one result of Values and not in another.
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
