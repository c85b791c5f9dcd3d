// Package version knows which release this binary is.
package version

import (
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
