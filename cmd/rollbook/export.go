package main

import (
	"context"
	"io"

	"github.com/rollbook/rollbook/ops/transfer"
)

type exportCommand struct {
	Client string      `required:"" placeholder:"ID" help:"The client (tenant) whose users to write."`
	Format string      `enum:"jsonl,csv" default:"jsonl" help:"jsonl holds all of a user's own data; csv holds the main fields."`
	Hashes bool        `env:"-" help:"Include password hashes and, except in CSV, TOTP secrets."`
	Server serverFlags `embed:""`
}

func (exportCommand) Help() string {
	return `Either format can be imported again.

Examples:

    rollbook export --client default --hashes > users.jsonl
    rollbook export --client default --format csv > users.csv`
}

func (c exportCommand) Run(ctx context.Context, out io.Writer) error {
	export := transfer.Export{Server: c.Server.config(), Client: c.Client, Format: c.Format, Hashes: c.Hashes}
	return export.Run(ctx, out)
}
