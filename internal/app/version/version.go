// Package version is `rollbook version`, and knows which release this binary is.
package version

import (
	"fmt"
	"io"
	"runtime/debug"
)

// release is set by the linker, in scripts/dist and deploy/Dockerfile.
var release string

// Name returns the release, or else the version that the go command took from the checkout.
func Name() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		return info.Main.Version
	}
	return "(unknown)"
}

// Command is `rollbook version`.
type Command struct{}

// Run prints the version.
func (Command) Run(out io.Writer) error {
	_, err := fmt.Fprintln(out, "rollbook", Name())
	return err
}
