package clients

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// TestTheGoClient is one test because the client is costly to compile.
func TestTheGoClient(t *testing.T) {
	site := rig.Shared(t)
	client := buildGoClient(t, site)
	t.Run("a partner's journey", func(t *testing.T) {
		userID := run(t, "", client.program, "journey", site.Instance(0).URL(), site.Credentials.ClientSecret)
		checkJourney(t, site, strings.TrimSpace(string(userID)))
	})
	t.Run("no field is sent that was left out", func(t *testing.T) { testFieldsLeftOut(t, client) })
	s := newScene(t, site)
	t.Run("replies are decoded whole", func(t *testing.T) { testReplies(t, client, s) })
	t.Run("a patch changes only its field", func(t *testing.T) { testPatches(t, client, s) })
}

// goClient is the program in testdata/go, compiled with the generated client.
type goClient struct {
	program string
	// operations holds the document's operations by their ids.
	operations map[string]operation
}

type operation struct {
	*openapi3.Operation
	method, path string
}

// buildGoClient adds the generated file through an overlay, which leaves the tree alone and lets the build be cached.
func buildGoClient(t *testing.T, site *rig.Installation) goClient {
	t.Helper()
	module, err := filepath.Abs("testdata/go")
	expect.NoError(t, err)
	folder := t.TempDir()
	document, generated := saveDocument(t, site, folder), filepath.Join(folder, "client.go")
	run(t, module, "go", "tool", "oapi-codegen", "-generate", "types,client", "-package", "main", "-o", generated, document)

	overlay := filepath.Join(folder, "overlay.json")
	replacements := map[string]map[string]string{"Replace": {filepath.Join(module, "client.go"): generated}}
	expect.NoError(t, os.WriteFile(overlay, []byte(api.JSON(replacements)), 0o600))
	client := goClient{program: filepath.Join(folder, "client"), operations: map[string]operation{}}
	// Optimising the generated code takes longer than all the tests.
	run(t, module, "go", "build", "-buildvcs=false", "-gcflags=-N -l -dwarf=false", "-overlay", overlay, "-o", client.program, ".")

	loaded, err := openapi3.NewLoader().LoadFromFile(document)
	expect.NoError(t, err)
	for path, item := range loaded.Paths.Map() {
		for method, o := range item.Operations() {
			client.operations[o.OperationID] = operation{Operation: o, method: method, path: path}
		}
	}
	return client
}

// call and result are as in testdata/go/call.go.
type call struct {
	Server    string
	Header    http.Header
	Operation string
	PathArgs  []string
	Body      json.RawMessage `json:",omitempty"`
}

type result struct {
	Status       int
	Raw, Decoded json.RawMessage
}

func (c goClient) send(t *testing.T, request call) (r result) {
	t.Helper()
	expect.NoError(t, json.Unmarshal(run(t, "", c.program, "call", api.JSON(request)), &r))
	return r
}

var pathVariable = regexp.MustCompile(`\{\w+\}`)

// jsonSchema returns nil for content that is not JSON.
func jsonSchema(content openapi3.Content) *openapi3.Schema {
	if media := content["application/json"]; media != nil && media.Schema != nil {
		return media.Schema.Value
	}
	return nil
}
