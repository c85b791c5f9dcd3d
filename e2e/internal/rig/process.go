package rig

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// process is one run of the binary.
type process struct {
	cmd            *exec.Cmd
	stdout, stderr output
	done           chan struct{}
}

func launch(t testing.TB, program string, args, env []string) *process {
	t.Helper()
	must(t, noteSources())
	p := &process{cmd: exec.CommandContext(context.Background(), program, args...), done: make(chan struct{})}
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "ROLLBOOK_") })
	p.cmd.Env = slices.Concat(inherited, []string{"GORACE=atexit_sleep_ms=0"}, env)
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	must(t, p.cmd.Start())
	go func() {
		defer close(p.done)
		_ = p.cmd.Wait() // the outcome is read from ProcessState
	}()
	return p
}

func (p *process) exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// readyURL returns the address in the log's "ready" line, or "" if there is none yet.
func (p *process) readyURL() string {
	for line := range strings.Lines(p.stderr.String()) {
		var entry struct{ Msg, URL string }
		if json.Unmarshal([]byte(line), &entry) == nil && entry.Msg == "ready" {
			return entry.URL
		}
	}
	return ""
}

// crashPattern matches what the runtime prints, and the stack of a panic that was caught and logged.
var crashPattern = regexp.MustCompile(`WARNING: DATA RACE|(?m:^panic: |^fatal error: )|goroutine \d+ \[running\]`)

func (p *process) checkForCrash(t testing.TB) {
	t.Helper()
	log := p.stderr.String()
	if at := crashPattern.FindStringIndex(log); at != nil {
		start := strings.LastIndexByte(log[:at[0]], '\n') + 1
		t.Errorf("the server raced or panicked:\n%s", log[start:min(len(log), start+8000)])
	}
}

// logTail returns the end of the log. Of the requests it keeps only a few that failed, as they would crowd out their cause.
func (p *process) logTail() string {
	const maxLines, maxRequests = 20, 5
	var kept []string
	requests := 0
	for _, line := range slices.Backward(slices.Collect(strings.Lines(p.stderr.String()))) {
		var entry struct {
			Msg, Level string
			Status     int
		}
		if json.Unmarshal([]byte(line), &entry) == nil && entry.Msg == "request" {
			if entry.Status < 500 || requests == maxRequests {
				continue
			}
			requests++
		} else if entry.Level == "DEBUG" {
			continue
		}
		if kept = append(kept, line); len(kept) == maxLines {
			break
		}
	}
	slices.Reverse(kept)
	return strings.Join(kept, "")
}

// output collects a stream that is read while it is written.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}
