package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/ops/auditor"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/audit"
)

type auditCommand struct {
	Client       string      `required:"" placeholder:"ID" help:"The client (tenant)."`
	ClientSecret string      `placeholder:"SECRET" help:"The secret of one of its keys, of scope audit or write. Without it, the admin key is used."`
	Server       serverFlags `embed:""`

	History    showHistory    `cmd:"" help:"Show who changed a user or an account, when, and what."`
	Export     exportLog      `cmd:"" help:"Write all the client's events to standard output, as JSON lines."`
	Checkpoint showCheckpoint `cmd:"" help:"Print a signed checkpoint of the log, to keep for a later verify."`
	Verify     verifyLog      `cmd:"" help:"Check the stored events, and name the first bad one."`
}

func (*auditCommand) Help() string {
	return `These commands talk to a running server, except verify with --export.

Examples:

    rollbook audit history --client acme --email ada@example.com
    rollbook audit checkpoint --client acme > january.json
    rollbook audit verify --client acme --checkpoint january.json
    rollbook audit export --client acme > acme.jsonl
    rollbook audit verify --client acme --checkpoint january.json --export acme.jsonl`
}

func (c *auditCommand) auditor() auditor.Auditor {
	return auditor.Auditor{Server: c.Server.config(), Tenant: c.Client, Secret: c.ClientSecret}
}

type showHistory struct {
	User    string `xor:"subject" required:"" placeholder:"ID" help:"A user's id."`
	Email   string `xor:"subject" required:"" help:"The email that a user has now."`
	Account string `xor:"subject" required:"" placeholder:"ID" help:"An account's id, such as an organisation's."`
	JSON    bool   `help:"Print JSON, for scripts."`
}

func (a showHistory) Run(ctx context.Context, out io.Writer, c *auditCommand) error {
	history, err := c.auditor().History(ctx, auditor.Subject{User: a.User, Email: a.Email, Account: a.Account})
	if err != nil {
		return err
	}
	if a.JSON {
		text, err := compactjson.Marshal(history)
		if err != nil {
			return err
		}
		return terminal.JSON(out, text)
	}
	rows, err := history.Changes()
	if err != nil {
		return err
	}
	return terminal.Table(out, slices.Insert(rows, 0, []string{"TIME", "ACTOR", "EVENT", "CHANGE"})...)
}

type exportLog struct{}

func (exportLog) Run(ctx context.Context, out io.Writer, c *auditCommand) error {
	return c.auditor().Export(ctx, out)
}

type showCheckpoint struct{}

func (showCheckpoint) Run(ctx context.Context, out io.Writer, c *auditCommand) error {
	checkpoint, err := c.auditor().Checkpoint(ctx)
	if err != nil {
		return err
	}
	return printCheckpoint(out, checkpoint)
}

// printCheckpoint escapes the dash of the note's signature. The file is then ASCII, and safe in any code page.
func printCheckpoint(out io.Writer, text []byte) error {
	return terminal.JSON(out, bytes.ReplaceAll(text, []byte("\u2014"), []byte(`\u2014`)))
}

// The files are pointers, so that an empty name, as from an unset variable, is not taken for no file.
type verifyLog struct {
	Checkpoint *string `placeholder:"FILE" help:"Also prove that the log extends this checkpoint, which you saved earlier."`
	Export     *string `placeholder:"FILE" help:"Check this export, with no server and no key."`
	JSON       bool    `help:"Print the checkpoint of what was verified, to keep for next time."`
}

func (a verifyLog) Run(ctx context.Context, out io.Writer, c *auditCommand) (err error) {
	var saved *audit.Checkpoint
	if a.Checkpoint != nil {
		if saved, err = auditor.ReadCheckpoint(*a.Checkpoint); err != nil {
			return err
		}
	}
	var verified audit.Checkpoint
	if a.Export != nil {
		verified, err = c.auditor().VerifyFile(*a.Export, saved)
	} else {
		verified, err = c.auditor().Verify(ctx, saved)
	}
	if err != nil {
		return err
	}
	return a.report(out, verified, saved)
}

func (a verifyLog) report(out io.Writer, verified audit.Checkpoint, saved *audit.Checkpoint) error {
	if a.JSON {
		text, err := json.Marshal(verified)
		if err != nil {
			return err
		}
		return printCheckpoint(out, text)
	}
	scope := "Without --checkpoint, this does not show a log that was rewritten and signed anew."
	if saved != nil {
		scope = fmt.Sprintf("They extend the saved checkpoint of %d events.", saved.Size)
	}
	_, err := fmt.Fprintf(out, "Verified %d events of %s, with the root %s\n%s\n",
		verified.Size, verified.Tenant, verified.Root, scope)
	return err
}
