//go:build faultpoints

package faultpoint

import "os"

var enabled = Point(os.Getenv(EnvVar))

// Enabled reports whether the environment selects a fault point.
func Enabled(p Point) bool { return p == enabled }
