// Command rollbook runs and administers a Rollbook server.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/internal/app"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/app/version"
	"github.com/rollbook/rollbook/ops/auditor"
	"github.com/rollbook/rollbook/ops/backup"
	"github.com/rollbook/rollbook/ops/clients"
	"github.com/rollbook/rollbook/ops/logcopy"
	"github.com/rollbook/rollbook/ops/readmodels"
	"github.com/rollbook/rollbook/ops/signingkeys"
	"github.com/rollbook/rollbook/ops/transfer"
)

type commandLine struct {
	Serve       app.Command                     `cmd:"" help:"Run the server."`
	Clients     clients.Command                 `cmd:"" help:"Manage the clients (tenants) of a running server, and their keys."`
	Projections readmodels.Command              `cmd:"" help:"Watch, rebuild and check the read models of a running server."`
	Audit       auditor.Command                 `cmd:"" help:"Read a client's history, export its log, and check that nobody has changed it."`
	Import      transfer.Import                 `cmd:"" help:"Bring users from a file into a client of a running server."`
	Export      transfer.Export                 `cmd:"" help:"Write a client's users to standard output."`
	SigningKeys signingkeys.Command             `cmd:"" help:"Manage the keys that sign users' access tokens, on a running server."`
	Credentials installation.CredentialsCommand `cmd:"" help:"Print the admin key and the default client's first secret, given the master key."`
	Backup      backup.Command                  `cmd:"" help:"Write a consistent copy of a running installation to a file. The master key is not in it."`
	Restore     backup.RestoreCommand           `cmd:"" help:"Fill an empty installation from a backup, given its master key."`
	Log         logcopy.Command                 `cmd:"" help:"Work on the event log of a stopped installation."`
	Version     version.Command                 `cmd:"" help:"Print the version."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.
	parser := newParser(kong.BindTo(ctx, (*context.Context)(nil)), kong.BindTo(os.Stdout, (*io.Writer)(nil)))
	command, err := parser.Parse(withAliases(os.Args[1:]))
	parser.FatalIfErrorf(err)
	if err := command.Run(); err != nil {
		fmt.Fprintln(os.Stderr, "rollbook:", err)
		os.Exit(1)
	}
}
