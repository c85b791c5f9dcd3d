package main

import (
	"context"
	"errors"
	"io"

	"github.com/rollbook/rollbook/ops/importfile"
	"github.com/rollbook/rollbook/ops/transfer"
)

type importCommand struct {
	File   string `arg:"" help:"Another system's export of users, or any CSV file with a header or JSON file; - for standard input."`
	Client string `required:"" placeholder:"ID" help:"The client (tenant) that gets the users."`
	DryRun bool   `help:"Say what would happen to each row, and store nothing."`
	Issuer string `placeholder:"URL" help:"The iss of the old system's ID tokens, so that each signs in as the user whose id is its sub."`

	Update            bool   `group:"Updating" env:"-" help:"Change the users who are here to agree with the file, and create the others. Each row needs an externalId or a uid."`
	DeactivateMissing bool   `group:"Updating" env:"-" help:"Make those inactive who have an externalId and are not in the file, until they are in it again."`
	MaxDeactivations  *int   `group:"Updating" env:"-" placeholder:"N" help:"How many users --deactivate-missing may deactivate; by default, a tenth."`
	ClientSecret      string `group:"Updating" placeholder:"SECRET" help:"The secret of a write key of the client, in place of the admin key."`

	Server  serverFlags      `embed:""`
	Reading importfile.Flags `embed:""`
}

func (importCommand) Help() string {
	return `A bad row is reported with its line, and the rest go in. Users who are here already stay as they are, unless --update is given. Either way it is safe to run again.

Examples:

    rollbook import members.csv --client default --dry-run
    rollbook import staff.csv --client default --status 'On leave=active' --column 'Contact=email'
    rollbook import staff.csv --client default --update --deactivate-missing --dry-run
    rollbook import auth0-users.jsonl --passwords auth0-hashes.jsonl --client default
    rollbook import firebase.json --client default --hash-key "$KEY" --salt-separator Bw== --rounds 8 --mem-cost 14`
}

func (c importCommand) Run(ctx context.Context, out io.Writer) error {
	switch {
	case c.DeactivateMissing && !c.Update:
		return errors.New("--deactivate-missing needs --update")
	case c.MaxDeactivations != nil && (!c.DeactivateMissing || *c.MaxDeactivations < 0):
		return errors.New("--max-deactivations needs --deactivate-missing, and must not be negative")
	case c.Update && c.Issuer != "":
		return errors.New("--issuer cannot be used together with --update")
	case c.Update:
		return transfer.Update{
			Server: c.Server.config(), Client: c.Client, Secret: c.ClientSecret,
			File: c.File, Reading: c.Reading, DryRun: c.DryRun,
			DeactivateMissing: c.DeactivateMissing, MaxDeactivations: c.MaxDeactivations,
		}.Run(ctx, out)
	}
	return transfer.Import{
		Server:  c.Server.config(),
		Client:  c.Client,
		File:    c.File,
		Reading: c.Reading,
		DryRun:  c.DryRun,
		Issuer:  c.Issuer,
	}.Run(ctx, out)
}
