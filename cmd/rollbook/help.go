package main

import (
	"slices"

	"github.com/alecthomas/kong"
)

const description = `A multi-tenant user and account service whose source of truth is an event log.

To look around, with made-up users:

    rollbook serve --demo --data ~/rollbook-demo`

func newParser(options ...kong.Option) *kong.Kong {
	grammar := &commandLine{Clients: clientsCommand{Set: newSetClient()}}
	return kong.Must(grammar, append(options,
		kong.Name("rollbook"),
		kong.Description(description),
		kong.DefaultEnvars("ROLLBOOK"),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	)...)
}

// withAliases accepts the other ways in which people ask for help or the version.
func withAliases(args []string) []string {
	switch {
	case len(args) == 0:
		return []string{"--help"}
	case args[0] == "help":
		return slices.Concat(args[1:], []string{"--help"})
	case args[0] == "--version":
		return slices.Concat([]string{"version"}, args[1:])
	}
	return args
}
