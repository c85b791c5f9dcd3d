package schema

import (
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func expectJSON(t *testing.T, s *Schema, want string) {
	t.Helper()
	got, err := json.Marshal(s)
	expect.NoError(t, err)
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestAFieldIsRequiredOrNullableAsItIsMarshalled(t *testing.T) {
	type embedded struct {
		ID string `json:"id" format:"uuid"`
	}
	type reply struct {
		embedded
		Kind   *string `json:"kind" enum:"a,b"`
		Count  *int    `json:"count,omitzero"`
		Hidden string  `json:"-"`
	}
	expectJSON(t, For[reply](), `{"type":"object","required":["id","kind"],"properties":{`+
		`"id":{"type":"string","format":"uuid"},`+
		`"kind":{"type":"string","nullable":true,"enum":["a","b",null]},`+
		`"count":{"type":"integer"}},"additionalProperties":false}`)
}

func TestAMergePatchAllowsNullInOptionalFieldsOnly(t *testing.T) {
	patch := &Schema{Required: []string{"id"}, Properties: Properties{
		{"id", String()},
		{"email", String(NotNull)},
		{"info", &Schema{Properties: Properties{{"name", String()}}}},
	}}
	expectJSON(t, patch.With(MergePatch), `{"required":["id"],"properties":{`+
		`"id":{"type":"string"},"email":{"type":"string"},`+
		`"info":{"nullable":true,"x-omitempty":true,"properties":{`+
		`"name":{"type":"string","nullable":true,"x-omitempty":true}}}}}`)
}
