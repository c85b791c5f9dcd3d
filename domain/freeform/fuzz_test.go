package freeform_test

import (
	"encoding/json"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
)

// mergeByTheRFC is the rule of RFC 7396, stated key by key.
func mergeByTheRFC(target, patch any) any {
	changes, isObject := patch.(map[string]any)
	if !isObject {
		return patch
	}
	old, _ := target.(map[string]any)
	merged := map[string]any{}
	for key, value := range old {
		if _, changed := changes[key]; !changed {
			merged[key] = value
		}
	}
	for key, change := range changes {
		if change != nil {
			merged[key] = mergeByTheRFC(old[key], change)
		}
	}
	return merged
}

func FuzzMerge(f *testing.F) {
	f.Add(`{"a":{"x":1,"y":null},"b":[1],"c":1.10}`, `{"a":{"x":null,"z":{"n":null}},"b":{"k":[null]},"":"\u00e9"}`)
	f.Add(`{"a":{"b":{"c":1e400}}}`, `{"a":{"b":false},"A":{}}`)
	f.Fuzz(func(t *testing.T, targetText, patchText string) {
		var target, patch freeform.Object
		if json.Unmarshal([]byte(targetText), &target) != nil || json.Unmarshal([]byte(patchText), &patch) != nil {
			return
		}
		merged := target.Merge(patch)
		wantEqual[any](t, "the merge", map[string]any(merged),
			mergeByTheRFC(map[string]any(parse(t, targetText)), map[string]any(parse(t, patchText))))
		wantEqual(t, "the target", target, parse(t, targetText))
		wantEqual(t, "the patch", patch, parse(t, patchText))

		set, removed := target.Diff(merged)
		wantEqual(t, "the replay of the stored change", target.With(parse(t, format(t, set)), removed), merged)
	})
}
