package rig

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Edit is a change to the server's source that only a test's own build sees.
type Edit struct {
	// File is relative to the module. Insert goes into it just after the text After.
	File, After, Insert string
}

// Source returns the file as edited. It stops the test if the edit no longer fits the file.
func (e Edit) Source(t testing.TB) string {
	t.Helper()
	source, err := os.ReadFile(filepath.Join(moduleRoot, e.File))
	must(t, err)
	if n := strings.Count(string(source), e.After); n != 1 {
		t.Fatalf("%s has %q %d times, not once; move the test's edit to where that code is now", e.File, e.After, n)
	}
	return strings.Replace(string(source), e.After, e.After+"\n"+e.Insert+"\n", 1)
}

// Build returns a Binary with the edit in it, which lasts for the test.
func (e Edit) Build(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	edited, overlay, program := filepath.Join(dir, "edited.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "rollbook")
	replacements, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{e.File: edited}})
	must(t, err)
	must(t, os.WriteFile(edited, []byte(e.Source(t)), 0o600))
	must(t, os.WriteFile(overlay, replacements, 0o600))
	must(t, build(program, "-overlay", overlay))
	return program
}
