package partner

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// addManyUsers imports so many users that a rare text is looked up in the index, and no longer in its pending list.
func addManyUsers(tn kit.Tenant) {
	rows := make([]string, 2000)
	for i := range rows {
		rows[i] = fmt.Sprintf(`{"email":"f%d@f.f"}`, i)
	}
	for batch := range slices.Chunk(rows, 1000) {
		tn.Import(batch...)
	}
}

func TestSearchIsASubstringWithoutCase(t *testing.T) {
	tn, paths := kit.NewTenant(t, rig.Shared(t)), map[string]string{}
	for email, patch := range map[string]string{
		"a@x.io": `{"displayName":"100% Zoë","phoneNumber":"+852 5550 1234"}`,
		"b@x.io": `{"displayName":"snake_case O'Neil"}`,
		"c@x.io": `{"displayName":"back\\slash \"Q\""}`,
		"d@x.io": `{"displayName":"陳大文"}`,
		"e@x.io": `{"displayName":"ΟΔΥΣΣΕΥΣ","attributes":{"note":"hidden"}}`,
	} {
		paths[email] = tn.Create(email)
		tn.Patch(paths[email], patch).Want(200)
	}
	tn.Run("among few users", checkSubstrings)
	addManyUsers(tn)
	tn.Run("among many", checkSubstrings)

	tn.Patch(paths["d@x.io"], `{"displayName":"李大文","email":"moved@x.io"}`).Want(200)
	tn.Delete(paths["a@x.io"], `{"deleteUserData":true}`).Want(200)
	tn.Create("new@x.io")
	tn.Finds(kit.Query("search", "陳"))
	tn.Finds(kit.Query("search", "李大"), "moved@x.io")
	tn.Finds(kit.Query("search", "x.io"), "b@x.io", "c@x.io", "moved@x.io", "e@x.io", "new@x.io")
	tn.Get(kit.Query("search", "x.io", "includeTotal", "true")).Has("total", "5")
}

func checkSubstrings(tn kit.Tenant) {
	for text, want := range map[string][]string{
		"%": {"a@x.io"}, "0% z": {"a@x.io"}, "1%z": nil, "ZOË": {"a@x.io"}, "zoe\u0308": {"a@x.io"}, "5550 12": {"a@x.io"}, "+8": {"a@x.io"},
		"_": {"b@x.io"}, "e_c": {"b@x.io"}, "s_a": nil, "'": {"b@x.io"}, "o'n": {"b@x.io"}, "B@X": {"b@x.io"},
		`\`: {"c@x.io"}, `k\s`: {"c@x.io"}, `\%`: nil, `"q"`: {"c@x.io"}, "k": {"b@x.io", "c@x.io"}, "sl": {"c@x.io"},
		"陳": {"d@x.io"}, "大文": {"d@x.io"}, "陳大文": {"d@x.io"}, "陳文": nil,
		"οδυσσευς": {"e@x.io"}, "ς": {"e@x.io"}, "hidden": nil, ".*": nil,
		"x.io":  {"a@x.io", "b@x.io", "c@x.io", "d@x.io", "e@x.io"},
		"quill": {"a@x.io", "b@x.io", "c@x.io", "d@x.io", "e@x.io"}, // their last name
	} {
		tn.Finds(kit.Query("search", text), want...)
	}
	// A word never runs from one field into the next.
	for _, glue := range []string{"", "A", "\x01", "\x1f"} {
		tn.Finds(kit.Query("search", "文"+glue+"d@"))
		tn.Finds(kit.Query("search", "io"+glue+"陳"))
	}
}

func TestAttributeSearchIsExact(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for email, attributes := range map[string]string{
		"a@x.io": `{"word":"WORLD","n":15,"on":true,"tags":["red",7,"red"],"a":{"b":"deep"},"blank":"","nothing":null}`,
		"b@x.io": `{"word":"WORLDS","n":"15","on":"true","tags":"red","a.b":"deep","odd":"5%_\\'\""}`,
		"c@x.io": `{"word":" WORLD","n":15.0,"on":false,"a":{"b":"both"},"a.b":"both","ab":"c"}`,
	} {
		tn.Create(email, `"attributes":`+attributes)
	}
	for _, c := range []struct{ pairs, want []string }{
		{[]string{"word", "WORLD"}, []string{"a@x.io"}},
		{[]string{"word", " WORLD"}, []string{"c@x.io"}},
		{[]string{"word", "world"}, nil},
		{[]string{"Word", "WORLD"}, nil},
		{[]string{"word", "WOR%"}, nil},
		{[]string{"n", "15"}, []string{"a@x.io", "b@x.io"}},
		{[]string{"n", "15.0"}, []string{"c@x.io"}},
		{[]string{"on", "true"}, []string{"a@x.io", "b@x.io"}},
		{[]string{"tags", "red"}, []string{"a@x.io", "b@x.io"}},
		{[]string{"tags", "7"}, []string{"a@x.io"}},
		{[]string{"a.b", "deep"}, []string{"a@x.io", "b@x.io"}},
		{[]string{"a.b", "both"}, []string{"c@x.io"}},
		{[]string{"b", "deep"}, nil},
		{[]string{"a", "bc"}, nil},
		{[]string{"blank", ""}, []string{"a@x.io"}},
		{[]string{"nothing", ""}, nil},
		{[]string{"odd", `5%_\'"`}, []string{"b@x.io"}},
		{[]string{"tags", "red", "tags", "7"}, []string{"a@x.io"}},
		{[]string{"tags", "7", "tags", "7"}, []string{"a@x.io"}},
		{[]string{"n", "15", "word", "WORLDS"}, []string{"b@x.io"}},
		{[]string{"n", "15", "on", "false"}, nil},
	} {
		var parameters []string
		for pair := range slices.Chunk(c.pairs, 2) {
			parameters = append(parameters, "attributeKey", pair[0], "attributeValue", pair[1])
		}
		tn.Finds(kit.Query(parameters...), c.want...)
	}
}
