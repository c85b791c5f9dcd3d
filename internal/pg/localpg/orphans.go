package localpg

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

// killOrphans ends the children of a program that has died. Most follow it by themselves, but a backend waits
// for ever for a lock that a killed sibling held, and recovery waits a minute for a checkpointer that is gone.
// To PostgreSQL this is one more crash, which loses no commit.
//
// Each child has a session of its own, so only the lock that they inherited tells them. Without /proc none is found.
func (c *cluster) killOrphans(parent int) {
	lock, err := os.Stat(c.home.path(processLockName))
	if err != nil || holds(parent, lock) {
		return
	}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		// The handle is taken before the look, so that the signal cannot reach a later owner of the pid.
		candidate, err := os.FindProcess(pid)
		if err != nil {
			continue
		}
		if holds(pid, lock) {
			_ = candidate.Kill() // if it stays, awaitIdle says so
		}
		_ = candidate.Release()
	}
}

// holds reports whether a process has inherited the lock. One that has merely opened the file has not.
func holds(pid int, lock os.FileInfo) bool {
	file, err := os.Stat(fmt.Sprintf("/proc/%d/fd/%d", pid, inheritedLock))
	if err != nil || !os.SameFile(file, lock) {
		return false
	}
	info, _ := os.ReadFile(fmt.Sprintf("/proc/%d/fdinfo/%d", pid, inheritedLock))
	return strings.Contains(string(info), "\nlock:")
}
