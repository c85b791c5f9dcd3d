package clients

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// testFieldsLeftOut has each operation send bodies that hold only empty objects, down to each depth in turn.
// Any other optional field on the wire is the client's own addition, and a null would remove data.
func testFieldsLeftOut(t *testing.T, client goClient) {
	received := make(chan []byte, 1)
	recorder := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // One that is cut short fails to parse.
		received <- body
		w.WriteHeader(http.StatusTeapot)
	}))
	defer recorder.Close()

	for id, o := range client.operations {
		if o.RequestBody == nil || jsonSchema(o.RequestBody.Value.Content) == nil {
			continue
		}
		schema := jsonSchema(o.RequestBody.Value.Content)
		request := call{Server: recorder.URL, Operation: id}
		for range pathVariable.FindAllString(o.path, -1) {
			request.PathArgs = append(request.PathArgs, uuid.Nil.String())
		}
		for depth := 1; api.JSON(skeleton(schema, depth)) != string(request.Body); depth++ {
			request.Body = json.RawMessage(api.JSON(skeleton(schema, depth)))
			client.send(t, request)
			given, sent := api.Parse(string(request.Body)), api.Parse(string(<-received))
			if added := addedFields(schema, "", given, sent); len(added) > 0 {
				t.Errorf("%s: given %s, the client also sent %v", id, request.Body, added)
			}
		}
	}
}

// skeleton returns the objects and arrays of objects of a schema, down to a depth, with no other value in them.
func skeleton(schema *openapi3.Schema, depth int) any {
	if schema.Items != nil {
		if item := skeleton(schema.Items.Value, depth); item != nil {
			return []any{item}
		}
	}
	if depth == 0 || !schema.Type.Is(openapi3.TypeObject) {
		return nil
	}
	object := map[string]any{}
	for name, property := range schema.Properties {
		if inner := skeleton(property.Value, depth-1); inner != nil {
			object[name] = inner
		}
	}
	return object
}

// addedFields lists the optional fields that were sent and not given.
func addedFields(schema *openapi3.Schema, prefix string, given, sent any) (added []string) {
	if list, ok := given.([]any); ok {
		return addedFields(schema.Items.Value, prefix, list[0], sent.([]any)[0])
	}
	fields, _ := sent.(map[string]any)
	for name, value := range fields {
		if inner, ok := given.(map[string]any)[name]; ok {
			added = append(added, addedFields(schema.Properties[name].Value, prefix+name+".", inner, value)...)
		} else if !slices.Contains(schema.Required, name) {
			added = append(added, prefix+name)
		}
	}
	return added
}

// patches has a row for each operation that changes a part of something: a body with one field,
// the operation that reads the result, and the values that must differ there afterwards.
var patches = map[string]struct {
	body, read string
	changes    []string
}{
	"patchUser":               {`{"personalInfo":{"weight":61}}`, "getUser", []string{"user.personalInfo.weight"}},
	"patchAthlete":            {`{"position":"wing"}`, "getAthlete", []string{"athlete.position"}},
	"patchTeam":               {`{"name":"Blues"}`, "getTeam", []string{"team.name"}},
	"patchTrainingGroup":      {`{"name":"Late"}`, "getTrainingGroup", []string{"training_group.name"}},
	"patchWebhook":            {`{"url":"https://hooks.invalid/b"}`, "getWebhook", []string{"webhook.url"}},
	"patchApp":                {`{"name":"Docs"}`, "getApp", []string{"name"}},
	"patchClient":             {`{"codesPerUser":9}`, "getClient", []string{"codesPerUser"}},
	"patchOperator":           {`{"role":"auditor"}`, "listOperators", []string{"operators.0.role"}},
	"patchAccount":            {`{"legalName":"Augusta King"}`, "getAccount", []string{"legalName"}},
	"patchAccountPreferences": {`{"privacy":{"allowDataDeletion":true}}`, "getAccountPreferences", []string{"privacy.allowDataDeletion"}},
	"updatePreferences":       {`{"theme":"light"}`, "getPreferences", []string{"preferences.theme"}},
	"completeProfile":         {`{"bio":"Poet"}`, "getProfile", []string{"user.bio"}},
	"editName":                {`{"language":"fr"}`, "getName", []string{"language"}},
	"editIdentification":      {`{"issuer":"FR"}`, "getIdentification", []string{"issuer"}},
	"editLocation":            {`{"city":"Leeds"}`, "getLocation", []string{"city"}},
	"setStanding":             {`{"flags":["new"]}`, "getWholeAccount", []string{"account.flags.0"}},
	"reviewName":              {`{"verified":false}`, "getWholeAccount", []string{"account.names.1.verified"}},
	"reviewIdentification":    {`{"status":"verified"}`, "getWholeAccount", []string{"account.identifications.1.status"}},
	"grantAccess":             {`{}`, "listAccess", nil},
	"grantAccessAsPartner":    {`{}`, "listAccess", nil},
}

func testPatches(t *testing.T, client goClient, s scene) {
	for id, o := range client.operations {
		merges := o.method == http.MethodPatch && !strings.HasPrefix(id, "scim") // SCIM's patch is a list of operations.
		if _, listed := patches[id]; merges && !listed {
			t.Errorf("%s has no row in patches", id)
		}
	}
	for id, patch := range patches {
		t.Run(id, func(t *testing.T) {
			read := s.call(t, client, patch.read)
			before := leaves(client.send(t, read).Raw)
			write := s.call(t, client, id)
			write.Body = json.RawMessage(patch.body)
			if reply := client.send(t, write); reply.Status >= 300 || reply.Decoded == nil {
				t.Fatalf("got %d %s, decoded as %s", reply.Status, reply.Raw, reply.Decoded)
			}
			after := leaves(client.send(t, read).Raw)
			if diff := cmp.Diff(patch.changes, differences(before, after)); diff != "" {
				t.Errorf("the values that changed (-want +got):\n%s\n%s", diff, cmp.Diff(before, after))
			}
		})
	}
}
