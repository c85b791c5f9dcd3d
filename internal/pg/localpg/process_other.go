//go:build !linux

package localpg

import "syscall"

// stopWithParent has no means here. An orphan runs on until the next Start stops it.
func stopWithParent(*syscall.SysProcAttr) {}
