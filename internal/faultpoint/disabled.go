//go:build !faultpoints

package faultpoint

// Enabled is always false in a normal build, so the compiler removes the code that it guards.
func Enabled(Point) bool { return false }
