package history

import (
	"maps"
	"reflect"
	"slices"
)

// Change is one value before and after an event. Null stands for none.
type Change struct {
	Path string `json:"path"`
	From any    `json:"from"`
	To   any    `json:"to"`
}

// diff adds the values that differ between two objects, by their dotted paths. A list is one value.
func diff(changes []Change, prefix string, from, to map[string]any) []Change {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(from)), maps.Keys(to))
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		was, wasObject := from[key].(map[string]any)
		is, isObject := to[key].(map[string]any)
		switch {
		case (wasObject || from[key] == nil) && (isObject || to[key] == nil):
			changes = diff(changes, prefix+key+".", was, is)
		case !reflect.DeepEqual(from[key], to[key]):
			changes = append(changes, Change{Path: prefix + key, From: from[key], To: to[key]})
		}
	}
	return changes
}
