// Package console tests the console over plain HTTP. Package browser tests it in Chromium.
package console

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
