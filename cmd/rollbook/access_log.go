package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/ops/auditor"
	"github.com/rollbook/rollbook/ops/terminal"
)

type accessLogCommand struct {
	Client       string      `placeholder:"ID" help:"The client (tenant). Without it, the entries that belong to no client are shown."`
	ClientSecret string      `placeholder:"SECRET" help:"The secret of one of its keys, of scope audit or write. Without it, the admin key is used."`
	Server       serverFlags `embed:""`

	User  string `xor:"subject" placeholder:"ID" help:"Only what concerns this user."`
	Email string `xor:"subject" help:"Only what concerns the user who has this email now."`
	Actor string `placeholder:"ID" help:"Only this actor, or this kind of actor."`
	Kind  string `help:"Only this kind of entry, such as user_read, export or sign_in_failed."`
	From  string `placeholder:"TIME" help:"The earliest time or date."`
	To    string `placeholder:"TIME" help:"The latest time or date."`
	Limit int    `default:"100" placeholder:"N" help:"Show at most so many entries (${default})."`
	JSON  bool   `help:"Print JSON, for scripts."`
}

func (*accessLogCommand) Help() string {
	return `This command talks to a running server. The newest entry comes first.

Examples:

    rollbook access-log --client acme --email ada@example.com --from 2026-01-01
    rollbook access-log --client acme --kind sign_in_failed
    rollbook access-log --kind backup`
}

func (c *accessLogCommand) Run(ctx context.Context, out io.Writer) error {
	if c.Client == "" && c.Email != "" {
		return errors.New("--email needs --client")
	}
	reader := auditor.Auditor{Server: c.Server.config(), Tenant: c.Client, Secret: c.ClientSecret}
	found, err := reader.AccessLog(ctx, auditor.AccessQuery{
		Subject: auditor.Subject{User: c.User, Email: c.Email},
		Actor:   c.Actor, Kind: c.Kind, From: c.From, To: c.To, Limit: c.Limit,
	})
	if err != nil {
		return err
	}
	if c.JSON {
		text, err := compactjson.Marshal(found)
		if err != nil {
			return err
		}
		return terminal.JSON(out, text)
	}
	rows, err := found.Rows()
	if err == nil {
		err = terminal.Table(out, slices.Insert(rows, 0, []string{"TIME", "KIND", "ACTOR", "ADDRESS", "USER", "REQUEST"})...)
	}
	if err == nil && found.Next != "" {
		_, err = fmt.Fprintln(out, "Older entries match too; raise --limit to see them.")
	}
	return err
}
