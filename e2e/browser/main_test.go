// Package browser tests the console and passkeys in headless Chromium.
package browser

import (
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const noBrowser = "no Chromium or Chrome was found on the PATH"

var chromium = findChromium()

func findChromium() string {
	for _, name := range []string{
		"chromium", "chromium-browser", "google-chrome", "google-chrome-stable",
		"/Applications/Chromium.app/Contents/MacOS/Chromium", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

func TestMain(m *testing.M) {
	switch {
	case chromium != "":
		os.Exit(rig.Main(m))
	case os.Getenv("ROLLBOOK_TEST_BROWSER") == "required":
		fmt.Fprintln(os.Stderr, "ROLLBOOK_TEST_BROWSER is required, but", noBrowser)
		os.Exit(1)
	}
	fmt.Println("SKIP: the console's browser tests, as", noBrowser)
	os.Exit(m.Run())
}
