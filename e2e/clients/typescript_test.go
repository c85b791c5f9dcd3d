package clients

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestTheTypeScriptClient(t *testing.T) {
	needNode(t)
	site, folder := rig.Shared(t), t.TempDir()
	expect.NoError(t, os.CopyFS(folder, os.DirFS("testdata/ts")))
	run(t, folder, "npm", "ci", "--prefer-offline")
	run(t, folder, "node_modules/.bin/openapi-typescript", saveDocument(t, site, folder), "--output", "api.d.ts")
	run(t, folder, "node_modules/.bin/tsc")

	const launch = `import { journey } from "./journey.js"; console.log(await journey(...process.argv.slice(1)));`
	userID := run(t, folder, "node", "--input-type=module", "--eval", launch, site.Instance(0).URL(), site.Credentials.ClientSecret)
	checkJourney(t, site, strings.TrimSpace(string(userID)))
}

func needNode(t *testing.T) {
	t.Helper()
	for _, program := range []string{"node", "npm"} {
		if _, err := exec.LookPath(program); err == nil {
			continue
		}
		if os.Getenv("ROLLBOOK_TEST_NODE") == "required" {
			t.Fatalf("ROLLBOOK_TEST_NODE is required, but %s was not found on the PATH", program)
		}
		// go test shows a skip's reason only with -v.
		reason := "SKIP: the TypeScript client's test, as " + program + " was not found on the PATH\n"
		_, _ = os.Stdout.WriteString(reason)
		t.Skip(reason)
	}
}
