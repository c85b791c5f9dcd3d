package browser

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// needPrograms skips the test if a program is missing, or fails it if the variable says "required".
func needPrograms(t *testing.T, variable string, programs ...string) {
	t.Helper()
	if chromium == "" {
		t.Skip(noBrowser)
	}
	for _, program := range programs {
		if _, err := exec.LookPath(program); err == nil {
			continue
		}
		if os.Getenv(variable) == "required" {
			t.Fatalf("%s is required, but %s was not found on the PATH", variable, program)
		}
		// go test shows a skip's reason only with -v.
		reason := "SKIP: " + t.Name() + ", as " + program + " was not found on the PATH\n"
		_, _ = os.Stdout.WriteString(reason)
		t.Skip(reason)
	}
}

// unusedAddress is for a program whose address must be registered before it starts.
func unusedAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	expect.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// startScript runs a shell script until the test ends, and waits until something listens at the address.
func startScript(t *testing.T, folder, script, address string, env ...string) {
	t.Helper()
	output, err := os.Create(filepath.Join(t.TempDir(), "output"))
	expect.NoError(t, err)
	shell := exec.CommandContext(t.Context(), "bash", "-eu", "-o", "pipefail", "-c", script)
	shell.Dir, shell.Env, shell.Stdout, shell.Stderr = folder, append(os.Environ(), env...), output, output
	// The shell gets a process group, so that its children end with it.
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	shell.Cancel = func() error { return syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) }
	expect.NoError(t, shell.Start())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_ = shell.Wait() // It is meant to be killed.
	}()
	t.Cleanup(func() {
		<-ended
		expect.NoError(t, output.Close())
		if text, err := os.ReadFile(output.Name()); t.Failed() && err == nil {
			t.Logf("%s\nprinted:\n%s", strings.TrimSpace(script), text)
		}
	})

	expect.Eventually(t, "the script listens at "+address, func() bool {
		select {
		case <-ended:
			t.Fatalf("the script ended: %v", shell.ProcessState)
		default:
		}
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
}
