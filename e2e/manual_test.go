package e2e

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// TestTheManualsRequestsSucceedInOrder pastes every example that calls curl into one shell, as a reader would.
func TestTheManualsRequestsSucceedInOrder(t *testing.T) {
	needPrograms(t, "bash", "curl", "jq")
	t.Parallel()
	instance := rig.New(t, 1).Instance(0)
	here := strings.NewReplacer("http://127.0.0.1:4000", instance.URL(), "$HOME/rollbook-data", "$DATA")
	shellBlock := regexp.MustCompile("(?s)```sh\n(.*?)```")

	script := `DATA=$1; cd "$2"; curl() { command curl --fail --show-error "$@"; }; set -eux -o pipefail` + "\n"
	for _, page := range []string{"README.md", "docs/reference/partner-api.md", "docs/reference/sign-in.md", "docs/reference/web-api.md", "docs/reference/accounts.md", "docs/reference/mobile.md", "docs/reference/admin.md", "docs/reference/audit.md"} {
		text, err := os.ReadFile("../" + page)
		if err != nil {
			t.Fatal(err)
		}
		before := script
		for _, block := range shellBlock.FindAllStringSubmatch(string(text), -1) {
			if strings.Contains(block[1], "curl ") {
				script += here.Replace(block[1])
			}
		}
		if script == before {
			t.Errorf("found no example in %s", page)
		}
	}
	runProgram(t, "bash", "-c", script, "manual", instance.DataDir, t.TempDir())
}
