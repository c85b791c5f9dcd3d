// Package clients generates API clients from the OpenAPI document that the server gives, and drives the server with them.
// The generators run with their default options. Each is pinned in its folder of testdata.
package clients

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

// saveDocument downloads the OpenAPI document into a folder, and returns the file's path.
func saveDocument(t *testing.T, site *rig.Installation, folder string) string {
	t.Helper()
	file := filepath.Join(folder, "openapi.json")
	expect.NoError(t, os.WriteFile(file, api.New(t, site.Instance(0)).Get("/openapi.json").Want(200).Body, 0o600))
	return file
}

// run returns what a program prints, and stops the test if it fails.
func run(t *testing.T, folder, program string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir, command.Stderr = folder, &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &complaints)
	}
	return output
}

// checkJourney looks at what a client's journey left: a user whose locale was patched, and who was then deleted
// with their data kept. The journeys check the replies themselves.
func checkJourney(t *testing.T, site *rig.Installation, userID string) {
	t.Helper()
	partner := api.New(t, site.Instance(0)).Under("/api/client/default").With("AdminToken", site.Credentials.AdminKey)
	partner.Get("/users/" + userID).Want(404)
	partner.Get("/users/"+userID+"/history").Want(200).
		Has("events.0.erased", "false").
		Has("events.1.changes", `[{"path":"locale","from":null,"to":"fr"}]`)
}
