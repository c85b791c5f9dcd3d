package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/ops/userquery"
)

type usersCommand struct {
	Client       string      `required:"" placeholder:"ID" help:"The client (tenant)."`
	ClientSecret string      `placeholder:"SECRET" help:"The secret of one of its keys. Without it, the admin key is used."`
	Server       serverFlags `embed:""`

	Filter   string `env:"-" help:"Only the users who match this filter."`
	AsOf     string `env:"-" placeholder:"TIME" help:"Answer as of this date or RFC 3339 time."`
	Timezone string `placeholder:"ZONE" help:"The zone of dates, such as Europe/Berlin. By default UTC."`

	List  listUsers  `cmd:"" help:"Show the users who match."`
	Count countUsers `cmd:"" help:"Count the users who match: in all, by group, or over time."`
}

func (*usersCommand) Help() string {
	return `These commands talk to a running server.

Examples:

    rollbook users list --client acme --filter 'attributes.plan in ["pro", "team"] and attributes.seats gt 10'
    rollbook users list --client acme --filter 'not (lastSignInAt pr)' --csv --columns email,createdAt > idle.csv
    rollbook users count --client acme --filter 'attributes.plan eq "pro"' --as-of 2026-12-01
    rollbook users count --client acme --group-by attributes.plan --from 2026-10-01 --interval week`
}

func (c *usersCommand) query() userquery.Query {
	return userquery.Query{
		Server: c.Server.config(), Tenant: c.Client, Secret: c.ClientSecret,
		Filter: c.Filter, AsOf: c.AsOf, Timezone: c.Timezone,
	}
}

type listUsers struct {
	Search  string   `env:"-" placeholder:"WORDS" help:"Only the users with these words in their name, email or phone number."`
	SortBy  string   `env:"-" placeholder:"PATH" help:"createdAt (the default), updatedAt, lastSignInAt, displayName, email or an attribute's path."`
	Desc    bool     `env:"-" help:"Reverse the order."`
	Limit   *int     `env:"-" xor:"limit" placeholder:"N" help:"Stop after N users. By default a table has 100, and JSON and CSV have all."`
	JSON    bool     `xor:"format" help:"Print a JSON array, for scripts."`
	CSV     bool     `env:"-" xor:"format,limit" help:"Print every match as CSV, for a spreadsheet."`
	Columns []string `env:"-" placeholder:"PATH" help:"With --csv: the columns."`
}

// Validate is called by kong.
func (l listUsers) Validate() error {
	switch {
	case l.Limit != nil && *l.Limit < 1:
		return errors.New("--limit must be at least 1")
	case len(l.Columns) > 0 && !l.CSV:
		return errors.New("--columns needs --csv")
	}
	return nil
}

func (l listUsers) Run(ctx context.Context, out io.Writer, c *usersCommand) error {
	list := userquery.List{Query: c.query(), Search: l.Search, SortBy: l.SortBy, Descending: l.Desc}
	switch {
	case l.CSV:
		return list.CSV(ctx, out, l.Columns)
	case l.JSON:
		return printUsersJSON(ctx, out, list, l.limitOr(0))
	}
	return printUsersTable(ctx, out, list, l.limitOr(100))
}

func (l listUsers) limitOr(fallback int) int {
	if l.Limit == nil {
		return fallback
	}
	return *l.Limit
}

// printUsersJSON prints a user to a line. After a failure the array stays open, so no reader takes it for whole.
func printUsersJSON(ctx context.Context, out io.Writer, list userquery.List, limit int) error {
	before, end := "[\n", "[]"
	_, err := list.Each(ctx, limit, func(user json.RawMessage) error {
		_, err := fmt.Fprint(out, before, terminal.Escape(string(user)))
		before, end = ",\n", "\n]"
		return err
	})
	if err == nil {
		_, err = fmt.Fprintln(out, end)
	}
	return err
}

func printUsersTable(ctx context.Context, out io.Writer, list userquery.List, limit int) error {
	rows := [][]string{{"ID", "EMAIL", "NAME", "STATUS", "CREATED", "LAST SIGN-IN"}}
	more, err := list.Each(ctx, limit, func(document json.RawMessage) error {
		var u struct{ UID, Email, DisplayName, Status, CreatedAt, LastSignInAt string }
		err := adminclient.Decode(document, &u)
		rows = append(rows, []string{u.UID, u.Email, u.DisplayName, u.Status, u.CreatedAt, u.LastSignInAt})
		return err
	})
	if err != nil {
		return err
	}
	if more {
		defer fmt.Fprintf(os.Stderr, "More than these %d match; raise --limit, or use --csv or --json.\n", limit)
	}
	return terminal.Table(out, rows...)
}

type countUsers struct {
	GroupBy  string `env:"-" placeholder:"PATH" help:"Count each value of this path, such as attributes.plan."`
	From     string `env:"-" placeholder:"DATE" help:"Count over time, from this date."`
	To       string `env:"-" placeholder:"DATE" help:"With --from: the last date."`
	Interval string `env:"-" placeholder:"UNIT" help:"With --from: count at the end of each day, week or month."`
	JSON     bool   `xor:"format" help:"Print JSON, for scripts."`
	CSV      bool   `env:"-" xor:"format" help:"Print CSV, for a spreadsheet."`
}

func (n countUsers) Run(ctx context.Context, out io.Writer, c *usersCommand) error {
	count := userquery.Count{Query: c.query(), GroupBy: n.GroupBy, From: n.From, To: n.To, Interval: n.Interval}
	answer, err := count.Run(ctx)
	if err != nil {
		return err
	}
	if n.JSON {
		return terminal.JSON(out, answer.JSON)
	}
	if answer.Erased > 0 {
		defer fmt.Fprintf(os.Stderr, "Erased users are not counted: %d existed then.\n", answer.Erased)
	}
	rows := count.Rows(answer)
	switch {
	case n.CSV:
		return printCSV(out, rows)
	case len(rows[0]) == 1:
		_, err := fmt.Fprintln(out, answer.Total)
		return err
	}
	for i, heading := range rows[0] {
		rows[0][i] = strings.ToUpper(heading)
	}
	return terminal.Table(out, rows...)
}

func printCSV(out io.Writer, rows [][]string) error {
	for _, row := range rows {
		for i, cell := range row {
			row[i] = portable.EscapeCell(cell)
		}
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rows); err != nil {
		return err
	}
	return terminal.Copy(out, &text)
}
