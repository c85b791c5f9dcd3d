package main

import (
	"context"
	"io"

	"github.com/rollbook/rollbook/ops/importfile"
	"github.com/rollbook/rollbook/ops/transfer"
)

type importCommand struct {
	File    string           `arg:"" help:"Another system's export of users, or any CSV file with a header or JSON file; - for standard input."`
	Client  string           `required:"" placeholder:"ID" help:"The client (tenant) that gets the users."`
	DryRun  bool             `help:"Say what would happen to each row, and store nothing."`
	Issuer  string           `placeholder:"URL" help:"The iss of the old system's ID tokens, so that each signs in as the user whose id is its sub."`
	Server  serverFlags      `embed:""`
	Reading importfile.Flags `embed:""`
}

func (importCommand) Help() string {
	return `A bad row is reported with its line, and the rest go in. Users who are here already stay as they are, so it is safe to run again.

Examples:

    rollbook import members.csv --client default --dry-run
    rollbook import staff.csv --client default --status 'On leave=active' --column 'Contact=email'
    rollbook import auth0-users.jsonl --passwords auth0-hashes.jsonl --client default
    rollbook import firebase.json --client default --hash-key "$KEY" --salt-separator Bw== --rounds 8 --mem-cost 14`
}

func (c importCommand) Run(ctx context.Context, out io.Writer) error {
	return transfer.Import{
		Server:  c.Server.config(),
		Client:  c.Client,
		File:    c.File,
		Reading: c.Reading,
		DryRun:  c.DryRun,
		Issuer:  c.Issuer,
	}.Run(ctx, out)
}
