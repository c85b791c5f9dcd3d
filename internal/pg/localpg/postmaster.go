package localpg

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	pollInterval = 10 * time.Millisecond
	// idleTimeout bounds the wait for the processes of an earlier run.
	idleTimeout = time.Minute
)

// launch starts a postmaster and waits until it is ready. Recovery takes as long as it takes.
func (c *cluster) launch(ctx context.Context) (*process, error) {
	if err := c.home.makeSocketDir(c.account); err != nil {
		return nil, err
	}
	socketDir := c.home.socketDir()
	if socketDir == c.home.path(socketDirName) {
		socketDir = filepath.Join(c.inside, socketDirName)
	}
	args := append([]string{"-D", filepath.Join(c.inside, dataName)}, settingArgs(socketDir, c.settings)...)
	postmaster, err := c.spawn(ctx, "", "postgres", args...)
	if err != nil {
		return nil, err
	}
	for {
		select {
		case <-ctx.Done():
			_ = postmaster.stop() // what matters is why it was stopped
			return nil, ctx.Err()
		case <-postmaster.exited:
			return nil, fmt.Errorf("PostgreSQL did not start in %s: %w", c.home, postmaster.failure())
		case <-time.After(pollInterval):
		}
		if pid, ready := readPIDFile(c.pidFile()); ready && pid == postmaster.pid() {
			postmaster.output.serving.Store(true)
			return postmaster, nil
		}
	}
}

// awaitIdle takes the process lock, which comes free when the last process of an earlier run is gone.
// It asks a postmaster that still runs to shut down, and kills what a dead one has left.
func (c *cluster) awaitIdle(ctx context.Context) (*os.File, error) {
	path := c.home.path(processLockName)
	lastPID, _ := readPIDFile(path)
	deadline := time.After(idleTimeout)
	for signalled := false; ; {
		lock, err := tryLock(path)
		if err == nil {
			c.removeStalePIDFiles(lastPID)
		}
		if !errors.Is(err, errLocked) {
			return lock, err
		}
		// Only a postmaster that answers shows that the pid has not passed to another program.
		if !signalled && lastPID > 0 && c.answers(ctx) {
			signalled = syscall.Kill(lastPID, fastShutdown) == nil
		}
		c.killOrphans(lastPID)
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-deadline:
			return nil, fmt.Errorf("PostgreSQL processes of an earlier run still use %s; end them and start again", c.home)
		case <-time.After(pollInterval):
		}
	}
}

func (c *cluster) answers(ctx context.Context) bool {
	conn, err := (&net.Dialer{Timeout: time.Second}).DialContext(ctx, "unix", c.home.socket())
	return err == nil && conn.Close() == nil
}

// removeStalePIDFiles clears what a dead postmaster of ours left. PostgreSQL would refuse to start
// if the pid were now a zombie's or another program's, as is usual in a container. The files of
// a server that someone started by hand name another pid, and are left for PostgreSQL to judge.
func (c *cluster) removeStalePIDFiles(deadPID int) {
	for _, path := range []string{c.pidFile(), c.home.socket() + ".lock"} {
		if pid, _ := readPIDFile(path); pid == deadPID || pid == 0 {
			_ = os.Remove(path) // if it stays, PostgreSQL names it
		}
	}
}

func (c *cluster) pidFile() string { return c.home.path(dataName, "postmaster.pid") }

// readPIDFile reads a file in the format of postmaster.pid. The pid is 0 if there is none.
func readPIDFile(path string) (pid int, ready bool) {
	const statusLine = 7
	text, _ := os.ReadFile(path)
	lines := strings.Split(string(text), "\n")
	pid, _ = strconv.Atoi(lines[0])
	return pid, len(lines) > statusLine && strings.TrimSpace(lines[statusLine]) == "ready"
}
