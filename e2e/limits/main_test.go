// Package limits tests that one caller cannot keep another out.
package limits

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
