package ops

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// TestTheManualsRequestsSucceedInOrder starts the README's demo, and pastes every example that calls curl, as a reader would.
func TestTheManualsRequestsSucceedInOrder(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	needPrograms(t, "bash", "curl", "jq", "oathtool")
	t.Parallel()
	instance := rig.New(t, 1, "--demo").Instance(0)
	here := strings.NewReplacer("http://127.0.0.1:4000", instance.URL(), "$HOME/rollbook-demo", `"$DATA"`)

	// Each row gets a shell of its own, so that no page leans on one that its reader has skipped.
	for _, pages := range [][]string{
		{"README.md"},
		{"docs/partners.md", "docs/reference/mobile.md"},
		{"docs/app-developers.md"},
		{"docs/auditors.md"},
		{"docs/dashboards.md"},
		{"docs/reference/admin.md"},
	} {
		t.Run(pages[0], func(t *testing.T) {
			script := `DATA=$1; cd "$2"; curl() { command curl --fail --show-error "$@"; }; set -eux -o pipefail` + "\n"
			for _, page := range pages {
				script += here.Replace(requestsIn(t, page))
			}
			runProgram(t, "bash", "-c", script, "manual", instance.DataDir, t.TempDir())
		})
	}
}

// requestsIn joins the shell examples of a page that call curl.
func requestsIn(t *testing.T, page string) (script string) {
	t.Helper()
	text, err := os.ReadFile("../../" + page)
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		if strings.Contains(block[1], "curl ") {
			script += block[1]
		}
	}
	if script == "" {
		t.Fatalf("found no example in %s", page)
	}
	return script
}
