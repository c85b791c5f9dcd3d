package resource

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const ada = `{"userName": "ada", "name": {"givenName": "Ada", "familyName": "King"},
	"emails": [{"type": "work", "value": "a@example.com", "primary": true}, {"type": "home", "value": "b@example.com"}]}`

// patchCases give the value of one attribute after an operation on ada.
var patchCases = []struct{ operation, attribute, want string }{
	{`{"op": "replace", "path": "NAME", "value": {"GivenName": "A"}}`, "name", `{"givenName": "A", "familyName": "King"}`},
	{`{"op": "replace", "value": {"name": {"givenName": null}}}`, "name", `{"familyName": "King"}`},
	{`{"op": "remove", "path": "name"}`, "name", `null`},
	{`{"op": "replace", "path": "emails", "value": []}`, "emails", `null`},
	{`{"op": "remove", "path": "emails[type eq \"WORK\"]"}`, "emails", `[{"type": "home", "value": "b@example.com"}]`},
	{
		`{"op": "remove", "path": "emails", "value": [{"value": "A@example.com"}]}`,
		"emails", `[{"type": "home", "value": "b@example.com"}]`,
	},
	{
		`{"op": "remove", "path": "emails.type"}`,
		"emails", `[{"value": "a@example.com", "primary": true}, {"value": "b@example.com"}]`,
	},
	{
		`{"op": "add", "path": "emails[value ew \"b@example.com\"].primary", "value": "True"}`,
		"emails", `[{"type": "work", "value": "a@example.com", "primary": false},
			{"type": "home", "value": "b@example.com", "primary": true}]`,
	},
	{`{"op": "add", "path": "roles", "value": [{"value": "a"}, {"value": "a"}]}`, "roles", `[{"value": "a"}]`},
	{`{"op": "add", "path": "ims[type eq \"a]\"]", "value": {"value": "b"}}`, "ims", `[{"type": "a]", "value": "b"}]`},
	{`{"op": "add", "path": "manager", "value": [{"$ref": null, "value": "m"}]}`, EnterpriseURN, `{"manager": {"value": "m"}}`},
	{`{"op": "add", "path": "urn:x:2.0:User:tag", "value": 7}`, "urn:x:2.0:User", `{"tag": 7}`},
	{`{"op": "add", "value": {"urn:x:custom": {"tag": [1]}}}`, "urn:x:custom", `{"tag": [1]}`},
}

func parse(t *testing.T, text string) Object {
	t.Helper()
	o, err := input.Parse([]byte(text))
	expect.NoError(t, err)
	return o
}

func patch(resource, body Object) (Object, error) {
	operations, err := User.ReadPatch(body)
	if err != nil {
		return nil, err
	}
	return User.Apply(resource, operations)
}

func TestPatch(t *testing.T) {
	for _, c := range patchCases {
		got, err := patch(parse(t, ada), parse(t, `{"Operations": [`+c.operation+`]}`))
		expect.NoError(t, err)
		if diff := cmp.Diff(parse(t, `{"want": `+c.want+`}`)["want"], got[c.attribute]); diff != "" {
			t.Errorf("%s (-want +got):\n%s", c.operation, diff)
		}
	}
}

// A patch is refused with a scimType, or gives a resource that still fits the schema. It never changes its input.
func FuzzPatch(f *testing.F) {
	for _, c := range patchCases {
		f.Add(c.operation)
	}
	f.Add(`{"op": "add", "path": "` + EnterpriseURN + `:a:b", "value": 0}`)
	f.Fuzz(func(t *testing.T, operation string) {
		body, err := input.Parse([]byte(`{"Operations": [` + operation + `]}`))
		if err != nil {
			return
		}
		before := parse(t, ada)
		after, err := patch(before, body)
		if diff := cmp.Diff(parse(t, ada), before); diff != "" {
			t.Fatalf("the input changed:\n%s", diff)
		}
		if _, typed := errors.AsType[*Error](err); typed {
			return
		}
		expect.NoError(t, err)
		delete(after, "password")
		if diff := cmp.Diff(after, User.Salvage(after)); diff != "" {
			t.Errorf("(-patched +read back):\n%s", diff)
		}
	})
}
