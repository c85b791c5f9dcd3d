package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/google/uuid"
)

// importRun is what was measured of one `rollbook import`.
type importRun struct {
	took                  time.Duration
	commandKiB, serverKiB int
}

// importAll times an import into a new installation, so that no earlier work shows in the server's memory.
func importAll(ctx context.Context, b testBed) (_ string, err error) {
	dir, remove, err := openWorkspace("")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, remove()) }()
	if err := dir.install(ctx, b.server.dir.binary()); err != nil {
		return "", err
	}
	s, err := launch(ctx, dir)
	if err != nil {
		return "", err
	}
	defer func() {
		if err = errors.Join(err, s.stop()); err != nil {
			err = errors.Join(err, dir.loggedProblems())
		}
	}()
	a, err := signIn(ctx, s)
	if err != nil {
		return "", err
	}
	// Other systems' ids come in no order, which costs every index more than ours do.
	run, err := s.importPeople(ctx, a.clientID, 1, b.size, uuid.NewRandom)
	if err != nil {
		return "", err
	}
	if _, err := readWholeDataset(ctx, a, b.size); err != nil {
		return "", err
	}
	rate := float64(b.size) / run.took.Seconds()
	return fmt.Sprintf(
		"%d users in %.1f s, which is %.0f/s; RSS at peak %d MiB in the command and %d MiB in the server",
		b.size, run.took.Seconds(), rate, run.commandKiB>>10, run.serverKiB>>10), nil
}

// loadByImport imports people until a tenant has as many as wanted.
func (s *server) loadByImport(ctx context.Context, a api, wanted int) (*dataset, error) {
	return load(ctx, a, wanted, func(first, count int) error {
		_, err := s.importPeople(ctx, a.clientID, first, count, uuid.NewV7)
		return err
	})
}

// importPeople has the real command import count people, from the member number first on.
func (s *server) importPeople(
	ctx context.Context, client string, first, count int, newID func() (uuid.UUID, error),
) (run importRun, err error) {
	path := filepath.Join(string(s.dir), "users.jsonl")
	defer func() { err = errors.Join(err, os.Remove(path)) }()
	if err := writePeople(path, first, count, newID); err != nil {
		return run, err
	}
	var output bytes.Buffer
	cmd := s.command(ctx, "import", path, "--client", client)
	cmd.Stdout, cmd.Stderr = &output, &output
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return run, err
	}
	sampling, stop := context.WithCancel(ctx)
	commandKiB := make(chan int, 1)
	// The kernel's own figure for a child would count this process too.
	go func() { commandKiB <- peakRSSUntil(sampling, cmd.Process.Pid) }()
	err = cmd.Wait()
	run.took = time.Since(start)
	stop()
	run.commandKiB = <-commandKiB
	run.serverKiB = kibibytes(procField(s.statusPath(), "VmHWM"))
	if err != nil {
		return run, fmt.Errorf("rollbook import: %w\n%.2000s", err, output.Bytes())
	}
	return run, nil
}

// writePeople writes the users that a create would make, as lines of an export.
func writePeople(path string, first, count int, newID func() (uuid.UUID, error)) (err error) {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	lines := bufio.NewWriter(file)
	for number := first; number < first+count; number++ {
		p := newPerson(number)
		id, idErr := newID()
		attributes, err := json.Marshal(p.attributes)
		if err = errors.Join(idErr, err); err != nil {
			return err
		}
		// The names hold nothing that Go and JSON quote differently.
		fmt.Fprintf(lines, `{"rollbook":1,"uid":%q,"email":%q,"passwordHash":%q,"displayName":%q,`+
			`"personalInfo":{"firstName":%q,"lastName":%q},"player":{"status":"active"},"attributes":%s}`+"\n",
			id, p.email, passwordHash, p.displayName(), p.firstName, p.lastName, attributes)
	}
	return lines.Flush()
}
