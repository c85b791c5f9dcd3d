package rig

import (
	"path/filepath"
	"testing"

	"github.com/rollbook/rollbook/internal/faultpoint"
)

// BuildWithFaultPoints returns a Binary with the fault points compiled in, which lasts for the test.
func BuildWithFaultPoints(t testing.TB) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "rollbook")
	must(t, build(program, "-tags", faultpoint.BuildTag))
	return program
}
