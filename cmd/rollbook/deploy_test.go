package main

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const deploy = "../../deploy"

var (
	deployFiles = []string{"Dockerfile", "compose.yaml", "compose.cluster.yaml", "rollbook.service"}
	// secretUse matches the value of a secret variable, or the password in a URL.
	secretUse = regexp.MustCompile(`(?:_PASSWORD|_KEY|_SECRET)(?:: |=)(.*)|://\w+:([^@\s$]*(?:\$\{[^}]*\})?)@`)
	// required matches a variable that Compose refuses to do without.
	required = regexp.MustCompile(`^\$\{(\w+):\?[^}]*\}$`)
)

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	expect.NoError(t, err)
	return string(text)
}

// script copies one of deploy's scripts to an empty directory, and returns that and a way to run it.
func script(t *testing.T, name string) (dir string, run func() error) {
	t.Helper()
	if _, err := exec.LookPath("openssl"); err != nil {
		t.Skip("openssl is not installed")
	}
	dir = t.TempDir()
	expect.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(read(t, deploy, name)), 0o600))
	return dir, func() error { return exec.CommandContext(t.Context(), "sh", filepath.Join(dir, name)).Run() }
}

func expectPrivate(t *testing.T, path string) {
	t.Helper()
	info, err := os.Stat(path)
	expect.NoError(t, err)
	if info.Mode().Perm()&0o077 != 0 {
		t.Errorf("%s has the mode %v", path, info.Mode())
	}
}

func TestDeploymentsSetOnlyVariablesThatServeReads(t *testing.T) {
	serve, err := kong.Trace(newParser(), []string{"serve"})
	expect.NoError(t, err)
	var known []string
	for _, flag := range serve.Flags() {
		known = append(known, flag.Envs...)
	}
	for _, file := range deployFiles {
		names := regexp.MustCompile(`ROLLBOOK_\w+`).FindAllString(read(t, deploy, file), -1)
		if len(names) == 0 {
			t.Errorf("found no variable in %s", file)
		}
		for _, name := range names {
			if !slices.Contains(known, name) {
				t.Errorf("%s has %s, which serve does not read", file, name)
			}
		}
	}
}

func TestEverySecretIsRequiredAndMadeAfresh(t *testing.T) {
	dir, run := script(t, "make-secrets")
	expect.NoError(t, run())
	expectPrivate(t, filepath.Join(dir, ".env"))
	env := read(t, dir, ".env")
	if run() == nil || read(t, dir, ".env") != env {
		t.Error("a second run must fail, and leave the secrets as they are")
	}
	otherDir, runOther := script(t, "make-secrets")
	expect.NoError(t, runOther())
	made, other := map[string]string{}, read(t, otherDir, ".env")
	for line := range strings.FieldsSeq(env) {
		name, value, _ := strings.Cut(line, "=")
		if made[name] = value; strings.Contains(other, value) {
			t.Errorf("two installations got the same %s", name)
		}
	}
	_, err := masterkey.Parse(made["ROLLBOOK_MASTER_KEY"])
	expect.NoError(t, err)

	used := map[string]bool{}
	for _, file := range deployFiles {
		for _, use := range secretUse.FindAllStringSubmatch(read(t, deploy, file), -1) {
			if variable := required.FindStringSubmatch(use[1] + use[2]); variable == nil || made[variable[1]] == "" {
				t.Errorf("%s: %q must be a required variable that make-secrets writes", file, use[0])
			} else {
				used[variable[1]] = true
			}
		}
	}
	if len(used) != len(made) {
		t.Errorf("make-secrets writes %d secrets, but only these are used: %v", len(made), used)
	}
}

func TestRenewedNodeCertificatesServeBothEndsUnderTheFirstAuthority(t *testing.T) {
	dir, run := script(t, "make-certs")
	certs, roots := filepath.Join(dir, "certs"), x509.NewCertPool()
	expect.NoError(t, run())
	roots.AppendCertsFromPEM([]byte(read(t, certs, "ca", "ca.crt")))
	expect.NoError(t, run())
	expectPrivate(t, certs)

	nodes := regexp.MustCompile(`NODE_HOST_ADVERTISE_AS: (\S+)`).FindAllStringSubmatch(read(t, deploy, "compose.cluster.yaml"), -1)
	if len(nodes) != 3 {
		t.Fatalf("found the nodes %v", nodes)
	}
	for _, node := range nodes {
		host := node[1]
		pair, err := tls.LoadX509KeyPair(filepath.Join(certs, host, "node.crt"), filepath.Join(certs, host, "node.key"))
		expect.NoError(t, err)
		for _, usage := range []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth} {
			_, err := pair.Leaf.Verify(x509.VerifyOptions{DNSName: host, Roots: roots, KeyUsages: []x509.ExtKeyUsage{usage}})
			expect.NoError(t, err)
		}
		if name := pair.Leaf.Subject.CommonName; name != "eventstoredb-node" {
			t.Errorf("%s has the common name %q", host, name)
		}
	}
}

func TestTheImageServesOnlyWithAMasterKeyThatOutlivesIt(t *testing.T) {
	bin, empty, mounted := t.TempDir(), t.TempDir(), t.TempDir()
	expect.NoError(t, os.WriteFile(filepath.Join(bin, "rollbook"), []byte("#!/bin/sh\necho ran \"$@\"\n"), 0o700))
	expect.NoError(t, os.WriteFile(filepath.Join(mounted, "master.key"), []byte("key"), 0o600))
	for _, c := range []struct {
		args, key, data string
		runs            bool
	}{
		{"serve", "", empty, false},
		{"serve --demo", "", empty, false},
		{"serve --demo", "key", empty, true},
		{"serve --master-key=key", "", empty, true},
		{"serve", "", mounted, true},
		{"serve --help", "", empty, true},
		{"version", "", empty, true},
	} {
		cmd := exec.CommandContext(t.Context(), filepath.Join(deploy, "entrypoint"), strings.Fields(c.args)...)
		cmd.Env = []string{"PATH=" + bin, "ROLLBOOK_MASTER_KEY=" + c.key, "ROLLBOOK_DATA=" + c.data}
		output, err := cmd.CombinedOutput()
		want := "set ROLLBOOK_MASTER_KEY"
		if c.runs {
			want = "ran " + c.args + "\n"
		}
		if (err == nil) != c.runs || !strings.Contains(string(output), want) {
			t.Errorf("%+v gave %q and %v, want %q", c, output, err, want)
		}
	}
}
