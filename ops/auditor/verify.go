package auditor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/audit"
)

// The files are pointers, so that an empty name, as from an unset variable, is not taken for no file.
type verifyLog struct {
	Checkpoint *string `placeholder:"FILE" help:"Also prove that the log extends this checkpoint, which you saved earlier."`
	Export     *string `placeholder:"FILE" help:"Check this export, with no server and no key."`
	JSON       bool    `help:"Print the checkpoint of what was verified, to keep for next time."`
}

func (a verifyLog) Run(ctx context.Context, out io.Writer, c *Command) error {
	saved, err := a.readSaved()
	if err != nil {
		return err
	}
	var export io.ReadCloser
	if a.Export != nil {
		export, err = os.Open(*a.Export)
	} else {
		export, err = c.download(ctx)
	}
	if err != nil {
		return err
	}
	defer func() { _ = export.Close() }()

	verified, err := audit.Verify(asUTF8(export), saved)
	switch {
	case err != nil:
		return errors.New(terminal.Escape(err.Error())) // It quotes the export, which may be forged.
	case verified.Tenant != c.Client:
		return fmt.Errorf("the export is of the client %q, not of %q", verified.Tenant, c.Client)
	}
	return a.report(out, verified, saved)
}

func (a verifyLog) readSaved() (*audit.Checkpoint, error) {
	if a.Checkpoint == nil {
		return nil, nil
	}
	file, err := os.Open(*a.Checkpoint)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	const farAboveAnyCheckpoint = 1 << 16
	text, err := io.ReadAll(io.LimitReader(asUTF8(file), farAboveAnyCheckpoint))
	if err != nil {
		return nil, err
	}
	var saved audit.Checkpoint
	if json.Unmarshal(text, &saved) != nil || saved.Note == "" {
		return nil, fmt.Errorf("%s is not one checkpoint, as `rollbook audit checkpoint` prints it", *a.Checkpoint)
	}
	return &saved, nil
}

// asUTF8 follows a byte-order mark, such as PowerShell puts before what it saves.
func asUTF8(text io.Reader) io.Reader {
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop))
}

func (a verifyLog) report(out io.Writer, verified audit.Checkpoint, saved *audit.Checkpoint) error {
	if a.JSON {
		text, err := json.Marshal(verified)
		if err != nil {
			return err
		}
		return printCheckpoint(out, text)
	}
	reach := "Without --checkpoint, this does not show a log that was rewritten and signed anew."
	if saved != nil {
		reach = fmt.Sprintf("They extend the saved checkpoint of %d events.", saved.Size)
	}
	_, err := fmt.Fprintf(out, "Verified %d events of %s, with the root %s\n%s\n", verified.Size, verified.Tenant, verified.Root, reach)
	return err
}
