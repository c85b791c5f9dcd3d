package localpg

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const ownerVariable = "LOCALPG_TEST_OWNER"

// TestMain lets the test binary stand in for Rollbook: it runs a server until its input closes.
func TestMain(m *testing.M) {
	dir := os.Getenv(ownerVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	s, err := Start(context.Background(), Config{Dir: dir, Settings: quick})
	fmt.Println(err)
	if err == nil {
		_, _ = io.Copy(io.Discard, os.Stdin)
		fmt.Println(s.Stop())
	}
}

func TestStartAfterTheOwnerWasKilled(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	owner := exec.CommandContext(t.Context(), os.Args[0])
	owner.Env = append(os.Environ(), ownerVariable+"="+dir)
	stdin, err := owner.StdinPipe()
	expect.NoError(t, err)
	defer stdin.Close()
	stdout, err := owner.StdoutPipe()
	expect.NoError(t, err)
	expect.NoError(t, owner.Start())
	if line, _ := bufio.NewReader(stdout).ReadString('\n'); line != "<nil>\n" {
		t.Fatalf("the owner says %q", line)
	}
	writeNote(t, URL(dir))

	expect.NoError(t, owner.Process.Kill())
	_ = owner.Wait() // reports the signal
	wantNote(t, startIn(t, dir).URL())
}

// abandon starts a postmaster that nobody supervises, in a directory that nobody claims.
func abandon(t *testing.T, dir string) *process {
	t.Helper()
	c := &cluster{home: newHome(dir), log: slog.New(slog.DiscardHandler), settings: quick}
	expect.NoError(t, c.prepare(t.Context(), systemSource(t.Context())))
	postmaster, err := c.launch(t.Context())
	expect.NoError(t, err)
	t.Cleanup(func() { _ = postmaster.stop() })
	writeNote(t, URL(dir))
	return postmaster
}

func TestStartReplacesAnOrphan(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	orphan := abandon(t, dir)
	wantNote(t, startIn(t, dir).URL())
	<-orphan.exited
	expect.NoError(t, orphan.err)
}

func TestStartAfterTheDeadPostmastersPIDWasReused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	dead := abandon(t, dir)
	expect.NoError(t, dead.cmd.Process.Kill())
	<-dead.exited

	// PostgreSQL overlooks the processes of other users, so the bystander is one of its own.
	bystander := exec.CommandContext(t.Context(), "sleep", "600")
	bystander.Dir = "/"
	bystander.SysProcAttr = &syscall.SysProcAttr{Credential: dead.cmd.SysProcAttr.Credential}
	expect.NoError(t, bystander.Start())
	h := newHome(dir)
	for _, path := range []string{h.path(processLockName), h.path(dataName, "postmaster.pid"), h.socket() + ".lock"} {
		text, err := os.ReadFile(path)
		expect.NoError(t, err)
		_, rest, _ := strings.Cut(string(text), "\n")
		expect.NoError(t, os.WriteFile(path, []byte(strconv.Itoa(bystander.Process.Pid)+"\n"+rest), 0o600))
	}

	wantNote(t, startIn(t, dir).URL())
	wantSpared(t, bystander)
}

// wantSpared ends a process, and checks that nothing else had.
func wantSpared(t *testing.T, bystander *exec.Cmd) {
	t.Helper()
	expect.NoError(t, bystander.Process.Signal(syscall.SIGTERM))
	_ = bystander.Wait() // reports the signal
	if got := bystander.ProcessState.Sys().(syscall.WaitStatus).Signal(); got != syscall.SIGTERM {
		t.Errorf("the bystander was ended by %v before the test could end it", got)
	}
}

func TestServerStartedByHandIsLeftAlone(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	other := abandon(t, dir)
	expect.NoError(t, os.Remove(newHome(dir).path(processLockName))) // one started by hand neither holds it nor is noted in it

	s, err := Start(t.Context(), Config{Dir: dir, Settings: quick})
	wantRefusal(t, s, err, "postmaster.pid")
	if got := postmasterPID(t, dir); got != other.pid() {
		t.Errorf("the postmaster is %d, want %d", got, other.pid())
	}
	wantNote(t, URL(dir))
}

func TestKilledPostmasterIsRestarted(t *testing.T) {
	t.Parallel()
	s := startIn(t, t.TempDir())
	writeNote(t, s.URL())
	for range 2 {
		killAndAwaitAnother(t, s)
		wantNote(t, s.URL())
	}
}

func killAndAwaitAnother(t *testing.T, s *Server) {
	t.Helper()
	killed := postmasterPID(t, string(s.cluster.home))
	expect.NoError(t, syscall.Kill(killed, syscall.SIGKILL))
	expect.Eventually(t, "another postmaster is ready", func() bool {
		pid, ready := readPIDFile(s.cluster.pidFile())
		return ready && pid != killed
	})
}

// strand leaves a backend that will not notice its postmaster's death, like one that waits for a dead sibling's lock.
func strand(t *testing.T, url string) {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux tells which processes hold a lock")
	}
	conn, err := pgconn.Connect(t.Context(), url)
	expect.NoError(t, err)
	backend, err := os.FindProcess(int(conn.PID()))
	expect.NoError(t, err)
	expect.NoError(t, backend.Signal(syscall.SIGSTOP))
	t.Cleanup(func() {
		_ = backend.Kill() // for a test that failed
		_ = conn.Conn().Close()
	})
}

func TestKilledPostmasterIsRestartedDespiteAStray(t *testing.T) {
	t.Parallel()
	s := startIn(t, t.TempDir())
	writeNote(t, s.URL())
	strand(t, s.URL())
	killAndAwaitAnother(t, s)
	wantNote(t, s.URL())
}

func TestStartEndsStraysAndNoOtherProcess(t *testing.T) {
	t.Parallel()
	dir, otherDir := t.TempDir(), t.TempDir()
	dead := abandon(t, dir)
	strand(t, URL(dir))
	expect.NoError(t, dead.cmd.Process.Kill())
	<-dead.exited

	neighbour := abandon(t, otherDir)
	// It has the same files open as a stray, as a program that copies the directory may.
	reader := exec.CommandContext(t.Context(), "sleep", "600")
	for _, path := range []string{dir, newHome(dir).path(processLockName)} {
		file, err := os.Open(path)
		expect.NoError(t, err)
		defer file.Close()
		reader.ExtraFiles = append(reader.ExtraFiles, file)
	}
	expect.NoError(t, reader.Start())

	wantNote(t, startIn(t, dir).URL())
	wantSpared(t, reader)
	expect.NoError(t, neighbour.stop())
}

func TestPostmasterIsOutOfReachOfCtrlC(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	startIn(t, dir)
	group, err := syscall.Getpgid(postmasterPID(t, dir))
	expect.NoError(t, err)
	if group == syscall.Getpgrp() {
		t.Error("it is in our process group, which the terminal signals as a whole")
	}
}

func TestStartAfterCreationWasCutShort(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	expect.NoError(t, os.Mkdir(filepath.Join(dir, newDataName), 0o700))
	expect.NoError(t, os.WriteFile(filepath.Join(dir, newDataName, "PG_VERSION"), []byte("15\n"), 0o600))
	wantValue(t, startIn(t, dir).URL(), `SELECT current_database()`, database)
}
