// Package e2e tests the rollbook binary from outside, over HTTP.
package e2e

import (
	"os"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }
