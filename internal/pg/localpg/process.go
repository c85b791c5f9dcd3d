package localpg

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	fastShutdown      = syscall.SIGINT  // ends sessions and writes a checkpoint
	immediateShutdown = syscall.SIGQUIT // leaves the rest to recovery, which loses nothing
	stopTimeout       = 30 * time.Second

	// On Linux, a path through descriptorDir starts at the open directory, whatever lies above it.
	descriptorDir = "/proc/self/fd"
	inheritedHome = descriptorDir + "/3"
	// inheritedLock is the descriptor by which PostgreSQL's processes hold the process lock.
	inheritedLock = 4
)

// process is one of PostgreSQL's programs, running.
type process struct {
	cmd    *exec.Cmd
	output *output
	exited chan struct{}
	err    error // set before exited closes
}

// run runs a program to its end.
func (c *cluster) run(ctx context.Context, stdin, program string, args ...string) error {
	p, err := c.spawn(ctx, stdin, program, args...)
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		_ = p.stop() // what matters is why it was stopped
		return ctx.Err()
	case <-p.exited:
		if p.err != nil {
			return p.failure()
		}
		return nil
	}
}

// spawn starts a program once no other runs on the cluster. It and all its children inherit the process lock.
func (c *cluster) spawn(ctx context.Context, stdin, program string, args ...string) (*process, error) {
	lock, err := c.awaitIdle(ctx)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	dir, err := os.Open(string(c.home))
	if err != nil {
		return nil, err
	}
	defer dir.Close()

	p := &process{
		cmd:    exec.Command(filepath.Join(c.binDir, program), args...),
		output: &output{log: c.log},
		exited: make(chan struct{}),
	}
	p.cmd.Dir = "/"
	p.cmd.Env = environment()
	p.cmd.Stdin = strings.NewReader(stdin)
	p.cmd.Stderr = p.output
	p.cmd.ExtraFiles = []*os.File{dir, lock} // inheritedHome and inheritedLock
	p.cmd.WaitDelay = time.Second            // children that outlive it keep stderr open
	// In a session of its own, it does not see Ctrl-C, and so serves while we drain.
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Credential: c.account.credential()}
	stopWithParent(p.cmd.SysProcAttr)
	if err := p.start(); err != nil {
		return nil, fmt.Errorf("cannot run PostgreSQL: %w", err)
	}

	_, err = lock.WriteString(strconv.Itoa(p.pid()) + "\n")
	if err := errors.Join(err, lock.Sync()); err != nil {
		_ = p.stop() // what matters is why it was stopped
		return nil, fmt.Errorf("cannot note PostgreSQL's pid: %w", err)
	}
	return p, nil
}

// environment passes on none of our secrets, and none of the PG variables that would steer the server.
func environment() []string {
	// Left alone, glibc hands a statement's memory back to the kernel and faults it in again for the next.
	env := []string{"LC_ALL=C", "TZ=UTC", "MALLOC_TRIM_THRESHOLD_=33554432", "MALLOC_MMAP_THRESHOLD_=16777216"}
	for _, name := range []string{"PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"} {
		if value, ok := os.LookupEnv(name); ok {
			env = append(env, name+"="+value)
		}
	}
	return env
}

func (p *process) start() error {
	started := make(chan error)
	go func() {
		// To stopWithParent, the parent is this thread, so it must last as long as the child.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := p.cmd.Start()
		started <- err
		if err == nil {
			p.err = p.cmd.Wait()
			close(p.exited)
		}
	}()
	return <-started
}

func (p *process) pid() int { return p.cmd.Process.Pid }

// stop ends the process, with a stronger signal each time that it takes too long.
func (p *process) stop() error {
	p.output.serving.Store(false)
	for _, signal := range []syscall.Signal{fastShutdown, immediateShutdown, syscall.SIGKILL} {
		_ = p.cmd.Process.Signal(signal) // fails only if it has exited
		select {
		case <-time.After(stopTimeout):
		case <-p.exited:
			if p.err != nil {
				return fmt.Errorf("PostgreSQL did not stop cleanly: %w", p.failure())
			}
			return nil
		}
	}
	return fmt.Errorf("PostgreSQL (pid %d) does not stop", p.pid())
}

// failure says why the process exited, from its stderr if that names a cause.
func (p *process) failure() error {
	if p.cmd.ProcessState.ExitCode() > 0 && p.output.firstError != "" {
		return errors.New(p.output.firstError)
	}
	return errors.New(p.cmd.ProcessState.String())
}
