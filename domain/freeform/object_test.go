package freeform_test

import (
	"encoding/json"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/rollbook/rollbook/domain/freeform"
)

// TestMain seeds the properties. -rapid.seed on the command line still wins.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func parse(t rapid.TB, text string) (o freeform.Object) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &o); err != nil {
		t.Fatal(err)
	}
	return o
}

func format(t rapid.TB, o freeform.Object) string {
	t.Helper()
	text, err := json.Marshal(o)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func wantEqual[T any](t rapid.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestMergeFollowsRFC7396(t *testing.T) {
	for _, tc := range []struct{ name, target, patch, want string }{
		{"other keys stay", `{"a":1,"b":1}`, `{"a":2}`, `{"a":2,"b":1}`},
		{"null removes", `{"a":1,"b":1}`, `{"a":null,"c":null}`, `{"b":1}`},
		{"a stored null stays", `{"a":null}`, `{"b":1}`, `{"a":null,"b":1}`},
		{"objects merge", `{"a":{"x":1,"y":1,"z":1}}`, `{"a":{"x":2,"y":null}}`, `{"a":{"x":2,"z":1}}`},
		{"an empty object changes no object", `{"a":{"x":1}}`, `{"a":{}}`, `{"a":{"x":1}}`},
		{"an object replaces anything else", `{"a":[1],"b":1}`, `{"a":{"x":1},"b":{}}`, `{"a":{"x":1},"b":{}}`},
		{"anything else replaces an object", `{"a":{"x":1}}`, `{"a":false}`, `{"a":false}`},
		{"a new object loses its nulls", `{}`, `{"a":{"b":{"c":null}}}`, `{"a":{"b":{}}}`},
		{"arrays are taken whole", `{"a":[1,2,3]}`, `{"a":[null,{"x":null}]}`, `{"a":[null,{"x":null}]}`},
		{"keys are exact", `{"a":{"b":1}}`, `{"A":1,"a.b":2,"":3}`, `{"a":{"b":1},"A":1,"a.b":2,"":3}`},
		{"no target", `null`, `{"a":1}`, `{"a":1}`},
	} {
		wantEqual(t, tc.name, parse(t, tc.target).Merge(parse(t, tc.patch)), parse(t, tc.want))
	}
}

func TestNumbersKeepEveryDigit(t *testing.T) {
	wantEqual(t, "the object", parse(t, `{"id":750727362669608961,"deep":[{"n":1.10}],"huge":1e400}`), freeform.Object{
		"id":   json.Number("750727362669608961"),
		"deep": []any{map[string]any{"n": json.Number("1.10")}},
		"huge": json.Number("1e400"),
	})
}

func TestDiffNamesOnlyWhatChanged(t *testing.T) {
	set, removed := parse(t, `{"same":{"x":[1]},"z":1,"y":null,"n":1,"deep":{"x":1,"y":1}}`).
		Diff(parse(t, `{"same":{"x":[1]},"new":null,"n":"1","deep":{"x":1}}`))
	wantEqual(t, "set", set, parse(t, `{"new":null,"n":"1","deep":{"x":1}}`))
	wantEqual(t, "removed", removed, []string{"y", "z"})
}

func TestCheckSizeCountsCompactJSON(t *testing.T) {
	const fits = 1024 - len(`{"a":""}`)
	if err := (freeform.Object{"a": strings.Repeat("<", fits)}).CheckSize(1); err != nil {
		t.Errorf("1024 bytes %v", err)
	}
	if err := (freeform.Object{"a": strings.Repeat("<", fits-1) + "é"}).CheckSize(1); err == nil {
		t.Error("1025 bytes were accepted")
	}
	for name, value := range map[string]any{
		"escapes in a text": strings.Repeat("\x01", fits/6+1),
		"escapes in a key":  map[string]any{strings.Repeat("\x01", fits/6): nil},
		"short values":      slices.Repeat([]any{false}, fits/6+1),
		"digits":            json.Number(strings.Repeat("1", fits+3)),
		"no JSON at all":    func() {},
	} {
		if err := (freeform.Object{"a": value}).CheckSize(1); err == nil {
			t.Errorf("it accepted %s", name)
		}
	}
}

// objects draws from few keys and values, so that two objects often overlap.
func objects(depth int) *rapid.Generator[map[string]any] {
	values := rapid.SampledFrom([]any{nil, true, "", "1", json.Number("1"), json.Number("1.0"), []any{}, []any{nil}})
	if depth > 0 {
		values = rapid.OneOf(values, objects(depth-1).AsAny())
	}
	return rapid.MapOf(rapid.SampledFrom([]string{"a", "b", "c", ""}), values)
}

func TestWithReplaysAStoredDiff(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		from, to := freeform.Object(objects(2).Draw(t, "from")), freeform.Object(objects(2).Draw(t, "to"))
		original := parse(t, format(t, from))
		set, removed := from.Diff(to)
		replayed := from.With(parse(t, format(t, set)), removed)
		wantEqual(t, "the replayed object", replayed, to)
		wantEqual(t, "the original", from, original)
		if set, removed := replayed.Diff(to); set != nil || removed != nil {
			t.Errorf("equal objects differ by %v and %v", set, removed)
		}
	})
}

func TestMergeIsIdempotentAndModifiesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		target, patch := freeform.Object(objects(2).Draw(t, "target")), freeform.Object(objects(2).Draw(t, "patch"))
		originals := []freeform.Object{parse(t, format(t, target)), parse(t, format(t, patch))}
		once := target.Merge(patch)
		wantEqual(t, "a second merge", once.Merge(patch), once)
		wantEqual(t, "the originals", []freeform.Object{target, patch}, originals)
	})
}
