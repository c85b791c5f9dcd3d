package rig

import (
	"crypto/tls"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// Instance is a `rollbook serve` that can be started, stopped and started again.
type Instance struct {
	// Binary, DataDir, Listen, Flags and Env apply to the next start.
	Binary, DataDir, Listen string
	Flags, Env              []string

	t         testing.TB
	runs      []*process
	url       string
	transport *http.Transport
}

// Credentials is the content of credentials.json.
type Credentials struct {
	ClientID     string `json:"clientId"`
	ClientSecret string `json:"clientSecret"`
	AdminKey     string `json:"adminKey"`
	MetricsToken string `json:"metricsToken"`
}

// NewInstance prepares an instance without starting it. When the test ends it is stopped, and the
// test fails if any of its runs raced or panicked.
func NewInstance(t testing.TB, flags ...string) *Instance {
	i := &Instance{
		Binary:    binary,
		DataDir:   filepath.Join(Dir(t), "data"),
		Listen:    "127.0.0.1:0",
		Flags:     flags,
		t:         t,
		transport: &http.Transport{MaxIdleConnsPerHost: 64},
	}
	t.Cleanup(func() {
		for _, run := range i.runs {
			defer run.checkForCrash(t)
		}
		if len(i.runs) > 0 && !i.last().exited() {
			defer i.Kill() // in case it ignores the request
			i.Stop()
		}
	})
	return i
}

// URL is the address of the latest start.
func (i *Instance) URL() string { return i.url }

// Transport holds the connections to the instance.
func (i *Instance) Transport() http.RoundTripper { return i.transport }

// Trust sets how clients check the instance's certificate.
func (i *Instance) Trust(config *tls.Config) { i.transport.TLSClientConfig = config }

// Start runs the server and waits until it says that it is ready.
func (i *Instance) Start() {
	i.t.Helper()
	i.Launch()
	i.AwaitReady()
}

// Launch runs the server, and does not wait.
func (i *Instance) Launch() {
	i.t.Helper()
	args := slices.Concat([]string{"serve", "--data", i.DataDir, "--listen", i.Listen, "--log-level", "debug"}, i.Flags)
	i.runs = append(i.runs, launch(i.t, i.Binary, args, i.Env))
}

// Ready reports whether the latest run has said that it is ready.
func (i *Instance) Ready() bool { return i.last().readyURL() != "" }

// AwaitReady waits until it has.
func (i *Instance) AwaitReady() {
	i.t.Helper()
	if !i.awaitReadyOrExit() {
		i.t.Fatalf("the server did not start:\n%s", i.LogTail())
	}
}

// Refusal runs a server that must fail to start, and returns the one sentence that it gives.
func (i *Instance) Refusal() string {
	i.t.Helper()
	if i.Launch(); i.awaitReadyOrExit() {
		i.t.Fatal("the server started")
	}
	var plain []string
	for line := range strings.Lines(i.last().stderr.String()) {
		if !json.Valid([]byte(line)) {
			plain = append(plain, line)
		}
	}
	if status := i.Wait(); status != 1 || len(plain) != 1 || !strings.HasPrefix(plain[0], "rollbook: ") {
		i.t.Fatalf("want exit status 1 and one sentence, got status %d and:\n%s", status, i.LogTail())
	}
	return strings.TrimSpace(strings.TrimPrefix(plain[0], "rollbook: "))
}

func (i *Instance) awaitReadyOrExit() (ready bool) {
	i.t.Helper()
	Eventually(i.t, "the server is ready or gone", func() bool { return i.last().exited() || i.Ready() })
	i.url = i.last().readyURL()
	return i.url != ""
}

// Stop asks the server to shut down, and checks that it does so cleanly.
func (i *Instance) Stop() {
	i.t.Helper()
	i.Signal(syscall.SIGTERM)
	if status := i.Wait(); status != 0 {
		i.t.Errorf("the server stopped with status %d:\n%s", status, i.LogTail())
	}
}

// Kill ends the server as kill -9 does, if it still runs.
func (i *Instance) Kill() {
	_ = i.last().cmd.Process.Kill() // fails only if it has exited
	i.Wait()
}

// Signal sends a signal, and does not wait for its effect.
func (i *Instance) Signal(signal os.Signal) {
	i.t.Helper()
	i.transport.CloseIdleConnections()
	must(i.t, i.last().cmd.Process.Signal(signal))
}

// Wait returns the server's exit status once it has one.
func (i *Instance) Wait() int {
	i.t.Helper()
	Eventually(i.t, "the server exits", i.last().exited)
	return i.last().cmd.ProcessState.ExitCode()
}

// Stdout returns what the latest run printed on its standard output.
func (i *Instance) Stdout() string { return i.last().stdout.String() }

// LogTail returns the latest log lines that are not about a request which went well.
func (i *Instance) LogTail() string { return i.last().logTail() }

// Log returns the standard error of all runs.
func (i *Instance) Log() string {
	var log strings.Builder
	for _, run := range i.runs {
		log.WriteString(run.stderr.String())
	}
	return log.String()
}

// File returns a file of the data directory.
func (i *Instance) File(name string) string {
	i.t.Helper()
	content, err := os.ReadFile(filepath.Join(i.DataDir, name))
	must(i.t, err)
	return string(content)
}

// Credentials returns what the first start wrote.
func (i *Instance) Credentials() (c Credentials) {
	i.t.Helper()
	must(i.t, json.Unmarshal([]byte(i.File("credentials.json")), &c))
	return c
}

func (i *Instance) last() *process { return i.runs[len(i.runs)-1] }
