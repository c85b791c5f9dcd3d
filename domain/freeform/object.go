// Package freeform holds JSON whose shape belongs to the partner, such as a user's attributes.
package freeform

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
)

// Object is a JSON object. Its values are nil, bool, string, json.Number, []any or map[string]any,
// so a number keeps every digit. An Object is never modified once it is shared.
type Object map[string]any

// Merge returns o with a JSON merge patch (RFC 7396) applied.
func (o Object) Merge(patch Object) Object {
	merged := make(Object, len(o)+len(patch))
	maps.Copy(merged, o)
	for key, value := range patch {
		switch value := value.(type) {
		case nil:
			delete(merged, key)
		case map[string]any:
			current, _ := merged[key].(map[string]any)
			merged[key] = map[string]any(Object(current).Merge(value))
		default:
			merged[key] = value
		}
	}
	return merged
}

// OrNil returns nil for an empty object, which is how one reads back after it was left out of JSON.
func (o Object) OrNil() Object {
	if len(o) == 0 {
		return nil
	}
	return o
}

// Diff returns the top-level keys to set, and those to remove, to turn o into next.
func (o Object) Diff(next Object) (set Object, removed []string) {
	for key, value := range next {
		if current, ok := o[key]; !ok || !reflect.DeepEqual(current, value) {
			if set == nil {
				set = Object{}
			}
			set[key] = value
		}
	}
	for key := range o {
		if _, ok := next[key]; !ok {
			removed = append(removed, key)
		}
	}
	slices.Sort(removed)
	return set, removed
}

// With returns o after the changes that Diff gave.
func (o Object) With(set Object, removed []string) Object {
	next := make(Object, len(o)+len(set))
	maps.Copy(next, o)
	maps.Copy(next, set)
	for _, key := range removed {
		delete(next, key)
	}
	return next
}

// CheckSize refuses an object whose compact JSON is longer than the given number of KiB.
func (o Object) CheckSize(maxKiB int) error {
	if maxJSONSize(map[string]any(o)) <= int64(maxKiB)<<10 {
		return nil
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(o); err != nil {
		return fmt.Errorf("is not JSON: %w", err)
	}
	if text.Len()-len("\n") > maxKiB<<10 {
		return fmt.Errorf("must be at most %d KiB as JSON", maxKiB)
	}
	return nil
}

// maxJSONSize returns a length that a value's compact JSON cannot exceed. It is far quicker than writing it.
func maxJSONSize(value any) (size int64) {
	const perByte, around = int64(len(`\u0000`)), int64(len(`false,`))
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			size += perByte*int64(len(key)) + around + maxJSONSize(member)
		}
	case []any:
		for _, element := range value {
			size += maxJSONSize(element)
		}
	case string:
		size = perByte * int64(len(value))
	case json.Number:
		size = int64(len(value))
	case bool, nil:
	default:
		return math.MaxInt32
	}
	return size + around
}

// CountValues counts the values at any depth that hold no others: scalars, and empty arrays and objects.
func (o Object) CountValues() (count int) {
	for _, member := range o {
		count += countValues(member)
	}
	return count
}

func countValues(value any) (count int) {
	switch value := value.(type) {
	case map[string]any:
		count = Object(value).CountValues()
	case []any:
		for _, element := range value {
			count += countValues(element)
		}
	}
	return max(count, 1)
}

// CountTextBytes adds up the lengths of the keys and strings in o, at any depth.
func (o Object) CountTextBytes() (count int) {
	for key, member := range o {
		count += len(key) + countTextBytes(member)
	}
	return count
}

func countTextBytes(value any) (count int) {
	switch value := value.(type) {
	case map[string]any:
		return Object(value).CountTextBytes()
	case []any:
		for _, element := range value {
			count += countTextBytes(element)
		}
	case string:
		return len(value)
	}
	return count
}

// CountObjects counts the objects inside o, at any depth, that are not empty.
func (o Object) CountObjects() (count int) {
	for _, member := range o {
		count += countObjects(member)
	}
	return count
}

func countObjects(value any) (count int) {
	switch value := value.(type) {
	case map[string]any:
		return min(len(value), 1) + Object(value).CountObjects()
	case []any:
		for _, element := range value {
			count += countObjects(element)
		}
	}
	return count
}
