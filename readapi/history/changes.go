package history

import (
	"maps"
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain/user"
)

// Change is one value before and after an event. Null stands for none.
type Change struct {
	Path string `json:"path"`
	From any    `json:"from"`
	To   any    `json:"to"`
}

// UserChanges returns what differs between two states of a user, as their timeline would show it.
func UserChanges(before, after user.User) ([]Change, error) {
	from, err := describeUser("self", state{user: before})
	if err != nil {
		return nil, err
	}
	to, err := describeUser("self", state{user: after})
	return diff(nil, "", from, to), err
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
