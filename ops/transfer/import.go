// Package transfer moves users in and out of a running server.
package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/importfile"
	"github.com/rollbook/rollbook/ops/terminal"
)

// Import brings the users of a file into a tenant.
type Import struct {
	Server adminclient.Config
	Client string
	// File is a path, or - for standard input.
	File    string
	Reading importfile.Flags
	DryRun  bool
	// Issuer, if it is set, gives each user an identity at that issuer, with their id as its subject.
	Issuer string
}

// Run imports the file, and fails if any row was refused.
// It reports each such row on standard error as it goes, and prints a summary to out.
func (c Import) Run(ctx context.Context, out io.Writer) error {
	if _, err := tenant.ParseIssuerURL(c.Issuer); c.Issuer != "" && err != nil {
		return fmt.Errorf("--issuer %w", err)
	}
	server, err := c.Server.Client()
	if err != nil {
		return err
	}
	file, err := importfile.Open(c.File, c.Reading)
	if err != nil {
		return errors.New(terminal.Escape(err.Error()))
	}
	defer func() { _ = file.Close() }()
	fmt.Fprintf(out, "Reading %s.\n", terminal.Escape(file.Format()))
	fmt.Fprintln(out, terminal.Escape(file.Passwords()))

	// Little stays live, so by default the collector would run for every batch.
	defer debug.SetGCPercent(debug.SetGCPercent(300))
	bar := terminal.Progress("Importing", max(file.Size(), 1), progressbar.OptionThrottle(100*time.Millisecond))
	t := newTally(c.DryRun, func(line int, reason string) {
		_ = bar.Clear()
		fmt.Fprintf(os.Stderr, "line %d: %s\n", line, terminal.Escape(reason))
	})
	to := sender{server: server, client: c.Client, dryRun: c.DryRun, delays: retryDelays}
	err = upload(ctx, c.rows(file), to.send, func(b *batch) {
		t.add(b)
		_ = bar.Set64(min(file.BytesRead(), file.Size()-1))
	})
	_ = bar.Finish()
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil && t.total() == 0 {
		return err
	}
	for _, note := range slices.Concat(file.Notes(), t.notes) {
		fmt.Fprintln(out, "Note:", terminal.Escape(note))
	}
	for _, sentence := range t.access.sentences() {
		fmt.Fprintln(out, terminal.Escape(sentence))
	}
	fmt.Fprintln(out, t)
	if err != nil {
		return fmt.Errorf("%w; the same command goes on where this one stopped", err)
	}
	return t.err()
}

// rows returns the reader of the file's rows, each with the identity that --issuer gives it.
func (c Import) rows(file *importfile.File) func() (importfile.Row, error) {
	return func() (importfile.Row, error) {
		row, err := file.Next()
		if id := strings.TrimSpace(row.User.ID); c.Issuer != "" && id != "" {
			row.JSON = nil
			row.User.Identities = append(
				slices.DeleteFunc(row.User.Identities, func(i portable.Identity) bool { return i.Issuer == portable.Firebase }),
				portable.Identity{Issuer: c.Issuer, Subject: id})
		}
		return row, err
	}
}
