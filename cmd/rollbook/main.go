// Command rollbook runs and administers a Rollbook server.
//
// Each subcommand has a file with its flags, help and output. The work is done in ops and internal/app.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

// commandLine is the grammar for kong, which calls a command's Run and prints its Help as the long part of --help.
type commandLine struct {
	Serve       serveCommand       `cmd:"" help:"Run the server."`
	Clients     clientsCommand     `cmd:"" help:"Manage the clients (tenants) of a running server, and their keys."`
	Apps        appsCommand        `cmd:"" help:"Manage the apps that sign a client's users in by OpenID Connect."`
	Operators   operatorsCommand   `cmd:"" help:"Manage the people who sign in to the console by name."`
	Users       usersCommand       `cmd:"" help:"List and count a client's users, now or in the past."`
	Projections projectionsCommand `cmd:"" help:"Watch, rebuild and check the read models of a running server."`
	AccessLog   accessLogCommand   `cmd:"" help:"Show who read or changed users, and who failed to sign in."`
	Audit       auditCommand       `cmd:"" help:"Read a client's history, export its log, and check that nobody has changed it."`
	Import      importCommand      `cmd:"" help:"Bring users from a file into a client of a running server."`
	Export      exportCommand      `cmd:"" help:"Write a client's users to standard output."`
	SigningKeys signingKeysCommand `cmd:"" help:"Manage the keys that sign users' access tokens, on a running server."`
	Credentials credentialsCommand `cmd:"" help:"Print the admin key and the default client's first secret, given the master key."`
	Backup      backupCommand      `cmd:"" help:"Write a consistent copy of a running installation to a file. The master key is not in it."`
	Erasures    erasuresCommand    `cmd:"" help:"Write the ids of all that was erased to standard output, for restore to erase again."`
	Restore     restoreCommand     `cmd:"" help:"Fill an empty installation from a backup, given its master key."`
	Log         logCommand         `cmd:"" help:"Work on the event log of a stopped installation."`
	MasterKey   masterKeyCommand   `cmd:"" help:"Rotate the master key of a stopped installation."`
	Version     versionCommand     `cmd:"" help:"Print the version."`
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
