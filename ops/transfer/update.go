package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/importfile"
	"github.com/rollbook/rollbook/ops/terminal"
)

// Update makes a tenant's users agree with a file.
type Update struct {
	Server adminclient.Config
	// Secret is that of a write key of the client. Without one, the admin key is used.
	Client, Secret string
	// File is a path, or - for standard input.
	File    string
	Reading importfile.Flags
	DryRun  bool
	// DeactivateMissing says that the file lists everyone who is to be active.
	DeactivateMissing bool
	// MaxDeactivations, unless nil, replaces the limit of a tenth.
	MaxDeactivations *int
}

// Run applies the file, and fails if any row was refused. It reports each such row on standard error,
// and prints a summary to out, after each change if this is a dry run.
func (c Update) Run(ctx context.Context, out io.Writer) error {
	server, err := c.Server.Partner(c.Client, c.Secret)
	if err != nil {
		return err
	}
	rows, notes, err := c.read(out)
	if err != nil {
		return errors.New(terminal.Escape(err.Error()))
	}
	var missing []*syncRow
	var notDeactivated error
	if c.DeactivateMissing {
		roll, err := fetchRoll(ctx, server)
		if err != nil {
			return err
		}
		roll.reactivate(rows)
		if notDeactivated = checkAllNamed(rows); notDeactivated == nil {
			if missing, err = roll.missing(rows, c.MaxDeactivations); err != nil {
				return err
			}
		}
	}

	to := syncer{server: server, dryRun: c.DryRun, delays: retryDelays}
	all := slices.Concat(rows, missing)
	err = to.sync(ctx, all)
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil && !slices.ContainsFunc(all, func(r *syncRow) bool { return r.result.ID != "" }) {
		return err
	}
	summary := report(all, c.DryRun, out, os.Stderr)
	for _, note := range notes {
		fmt.Fprintln(out, "Note:", terminal.Escape(note))
	}
	fmt.Fprintln(out, summary)
	switch {
	case err != nil:
		return fmt.Errorf("%w; the same command goes on where this one stopped", err)
	case notDeactivated != nil:
		return notDeactivated
	case summary.refused > 0:
		return fmt.Errorf("%s refused; correct the file and run this again", plural(summary.refused, "row"))
	}
	return nil
}

// read takes in the whole file, since who is missing from it must be known before anything changes.
func (c Update) read(out io.Writer) (rows []*syncRow, notes []string, _ error) {
	file, err := importfile.OpenForUpdate(c.File, c.Reading)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }()
	fmt.Fprintf(out, "Reading %s.\n", terminal.Escape(file.Format()))
	var unused []string
	firstLines := map[string]int{}
	for {
		from, err := file.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, nil, err
		}
		for _, field := range unusedFields(from.User) {
			if !slices.Contains(unused, field) {
				unused = append(unused, field)
			}
		}
		if from.User.Continues() {
			continue
		}
		row := newSyncRow(from)
		if first, repeated := firstLines[row.name()]; repeated {
			row.refuse(fmt.Sprintf("names the same user as line %d", first))
		} else if row.named() {
			firstLines[row.name()] = row.line
		}
		rows = append(rows, row)
	}
	if len(firstLines) == 0 && len(rows) > 0 {
		return nil, nil, fmt.Errorf("no row names a user; line %d: %s", rows[0].line, rows[0].result.Error)
	}
	notes = file.Notes()
	if len(unused) > 0 {
		notes = append(notes, "--update does not set these, which the file has: "+strings.Join(unused, ", ")+".")
	}
	return rows, notes, nil
}
