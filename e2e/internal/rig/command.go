package rig

import (
	"strings"
	"testing"
)

// Command is a run of the binary other than `rollbook serve`.
type Command struct {
	t   testing.TB
	run *process
}

// Run starts the binary, and does not wait. If it outlasts the test, it is killed.
func Run(t testing.TB, env []string, args ...string) Command {
	t.Helper()
	return RunBinary(t, binary, env, args...)
}

// RunBinary is Run for another build.
func RunBinary(t testing.TB, program string, env []string, args ...string) Command {
	t.Helper()
	c := Command{t: t, run: launch(t, program, args, env)}
	t.Cleanup(func() {
		c.Kill()
		c.run.checkForCrash(t)
	})
	return c
}

// Kill ends the command as kill -9 does, if it still runs.
func (c Command) Kill() {
	_ = c.run.cmd.Process.Kill() // fails only if it has exited
	<-c.run.done
}

// Output waits for the command to succeed, and returns what it printed.
func (c Command) Output() string {
	c.t.Helper()
	c.wantStatus(0)
	return c.run.stdout.String()
}

// Refusal waits for the command to fail, and returns its standard error.
func (c Command) Refusal() string {
	c.t.Helper()
	c.wantStatus(1)
	return strings.TrimSpace(c.run.stderr.String())
}

// Failure waits for the command, and returns what it printed if it failed, or else nothing.
func (c Command) Failure() string {
	c.t.Helper()
	Eventually(c.t, "the command exits", c.run.exited)
	if state := c.run.cmd.ProcessState; !state.Success() {
		return state.String() + "\n" + c.run.stdout.String() + c.run.stderr.String()
	}
	return ""
}

func (c Command) wantStatus(want int) {
	c.t.Helper()
	Eventually(c.t, "the command exits", c.run.exited)
	if got := c.run.cmd.ProcessState.ExitCode(); got != want {
		c.t.Fatalf("want exit status %d, got %d and:\n%s%s", want, got, c.run.stdout.String(), c.run.stderr.String())
	}
}
