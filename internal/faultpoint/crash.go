package faultpoint

import (
	"os"
	"syscall"
)

// The steps of a rotation of the master key. A test has the process killed after each.
const (
	AfterSavingNextKey     Point = "after-saving-next-key"
	AfterRewrapping        Point = "after-rewrapping" // and before the commit
	AfterSwitchingKeys     Point = "after-switching-keys"
	AfterReplacingSecret   Point = "after-replacing-secret"
	AfterReplacingCAs      Point = "after-replacing-cas"
	AfterKeepingOldKey     Point = "after-keeping-old-key"
	AfterInstallingKey     Point = "after-installing-key"
	AfterSavingCredentials Point = "after-saving-credentials"
)

// Crash ends the process as kill -9 does, if the point is enabled.
func Crash(p Point) {
	if Enabled(p) {
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		select {}
	}
}
