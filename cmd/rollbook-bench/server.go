package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	// startTimeout leaves room for a replay of ten million events.
	startTimeout = time.Hour
	stopTimeout  = time.Minute
)

// server is a running `rollbook serve`.
type server struct {
	dir      workspace
	database database
	address  string
	cmd      *exec.Cmd
	exited   chan struct{}
	exit     error // set before exited is closed
}

// launch returns once the server is ready.
func launch(ctx context.Context, dir workspace, flags ...string) (*server, error) {
	logFile, err := os.Create(dir.logPath())
	if err != nil {
		return nil, err
	}
	defer func() { _ = logFile.Close() }()

	// The server outlives ctx, and has a process group that Ctrl-C misses, so that stop alone ends it.
	cmd := exec.CommandContext(context.WithoutCancel(ctx), dir.binary(),
		"serve", "--data", dir.data(), "--listen", "127.0.0.1:0")
	cmd.Args = append(cmd.Args, flags...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Stderr = logFile
	// An inherited ROLLBOOK_DATABASE_URL would send the load to someone's real database.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "ROLLBOOK_") })
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("start the server: %w", err)
	}
	s := &server{dir: dir, database: dir.privateDatabase(), cmd: cmd, exited: make(chan struct{})}
	go func() {
		s.exit = cmd.Wait()
		close(s.exited)
	}()
	if err := s.awaitReady(ctx); err != nil {
		return nil, errors.Join(err, s.stop(), dir.loggedProblems())
	}
	return s, nil
}

func (s *server) awaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		for entry := range s.dir.logEntries() {
			if entry.Msg == "ready" {
				s.address = strings.TrimPrefix(entry.URL, "http://")
				return nil
			}
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("wait for the server: %w", ctx.Err())
		case <-s.exited:
			return errors.New("the server did not start")
		case <-time.After(10 * time.Millisecond):
		}
	}
}

func (s *server) stop() error {
	_ = s.cmd.Process.Signal(syscall.SIGTERM) // fails only if it has exited
	select {
	case <-s.exited:
	case <-time.After(stopTimeout):
		_ = s.cmd.Process.Kill()
		<-s.exited
	}
	if s.exit != nil {
		return fmt.Errorf("the server ended with %w", s.exit)
	}
	return nil
}

func (s *server) pid() int { return s.cmd.Process.Pid }

func (s *server) statusPath() string { return statusPath(s.pid()) }

// command returns a subcommand that talks to the server.
func (s *server) command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, s.dir.binary(), append(args, "--url", "http://"+s.address, "--data", s.dir.data())...)
	cmd.Env = s.cmd.Env
	return cmd
}

func (s *server) peakRSSUntil(ctx context.Context) int { return peakRSSUntil(ctx, s.pid()) }

// peakRSSUntil samples a process's resident memory until ctx ends, and returns the peak in KiB.
func peakRSSUntil(ctx context.Context, pid int) (peak int) {
	for ticks := time.Tick(20 * time.Millisecond); ctx.Err() == nil; <-ticks {
		peak = max(peak, kibibytes(procField(statusPath(pid), "VmRSS")))
	}
	return peak
}

func statusPath(pid int) string { return fmt.Sprintf("/proc/%d/status", pid) }

// kibibytes reads a size such as "2048 kB", and gives 0 for other text.
func kibibytes(size string) int {
	kib, _ := strconv.Atoi(strings.TrimSuffix(size, " kB"))
	return kib
}
