package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

var (
	sentence = regexp.MustCompile(`^\S+( \S+)+\.$`)
	// listing matches the path and summary of a command whose output a script would want.
	listing = regexp.MustCompile(`\blist: |: (List|Show) `)
	// example matches the arguments of rollbook in an indented line of shell.
	example = regexp.MustCompile(`(?m)^    (?:.*? )??rollbook ([^>|&#\n]+)`)
	word    = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
)

// tree returns a command and all below it.
func tree(node *kong.Node) []*kong.Node {
	all := []*kong.Node{node}
	for _, child := range node.Children {
		all = append(all, tree(child)...)
	}
	return all
}

// printedHelp returns what the arguments print, which must be help, with each run of white space as one space.
func printedHelp(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	status := -1
	// As Exit returns here, parsing goes on and may miss a required flag.
	_, _ = newParser(kong.Writers(&out, &out), kong.Exit(func(code int) { status = code })).Parse(withAliases(args))
	if status != 0 {
		t.Errorf("%q must exit with status 0, and not %d", args, status)
	}
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestEveryCommandExplainsItselfAndItsFlags(t *testing.T) {
	for _, command := range tree(newParser().Model.Node)[1:] {
		path := command.Path()
		if !sentence.MatchString(command.Help) {
			t.Errorf("%s needs a sentence of help, and has %q", path, command.Help)
		}
		values := slices.Clone(command.Positional)
		for _, flag := range command.Flags {
			values = append(values, flag.Value)
		}
		for _, value := range values {
			if !sentence.MatchString(value.Help) {
				t.Errorf("%s of %s needs a sentence of help, and has %q", value.ShortSummary(), path, value.Help)
			}
		}
		help := printedHelp(t, append(strings.Fields(path), "--help")...)
		if !strings.HasPrefix(help, "Usage: rollbook "+path) || !strings.Contains(help, command.Help) {
			t.Errorf("%s --help prints %s", path, help)
		}
	}
}

func TestEveryCommandThatListsTakesJSON(t *testing.T) {
	var lists int
	for _, command := range newParser().Model.Leaves(false) {
		if !listing.MatchString(command.Path() + ": " + command.Help) {
			continue
		}
		lists++
		if !slices.ContainsFunc(slices.Concat(command.AllFlags(false)...), func(f *kong.Flag) bool { return f.Name == "json" }) {
			t.Errorf("%s lacks --json", command.Path())
		}
	}
	if lists == 0 {
		t.Error("found no command that lists")
	}
}

func TestEveryTopCommandWithFlagsHasExamplesThatParse(t *testing.T) {
	for _, top := range newParser().Model.Children {
		var text string
		var flags int
		for _, command := range tree(top) {
			text += command.Detail + "\n"
			flags += len(command.Flags)
		}
		examples := example.FindAllStringSubmatch(text, -1)
		if flags > 0 && len(examples) == 0 {
			t.Errorf("%s needs a Help method with an indented example", top.Name)
		}
		for _, found := range examples {
			args := word.FindAllString(found[1], -1)
			for i, arg := range args {
				args[i] = strings.Trim(arg, `"'`)
			}
			if _, err := newParser().Parse(args); err != nil {
				t.Errorf("the example %q: %v", found[1], err)
			}
		}
	}
}

func TestOtherWaysToAskForHelpOrTheVersion(t *testing.T) {
	for alias, usual := range map[string]string{"": "--help", "help": "--help", "help clients keys": "clients keys --help"} {
		if got := printedHelp(t, strings.Fields(alias)...); got != printedHelp(t, strings.Fields(usual)...) {
			t.Errorf("%q must print what %q does, and prints %s", alias, usual, got)
		}
	}
	parsed, err := newParser().Parse(withAliases([]string{"--version"}))
	expect.NoError(t, err)
	if parsed.Command() != "version" {
		t.Errorf("--version runs %s", parsed.Command())
	}
}
