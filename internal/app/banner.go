package app

import (
	"fmt"
	"io"
	"strings"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/ops/demo/webapp"
)

// printBanner prints commands to paste. They read the credentials from their file, so that no secret lands in a log.
func printBanner(out io.Writer, url string, dir datadir.Dir, saved bool) error {
	if !saved {
		_, err := fmt.Fprintf(out, "Rollbook is ready at %s\n", url)
		return err
	}
	_, err := fmt.Fprintf(out, `
Rollbook is ready at %[1]s
The default client's secret and the admin key are in %[2]s
Either signs you in to the console, at %[1]s/console

Get a token, create a user and find her:

  TOKEN=$(curl -s %[1]s/api/client/token -d @%[3]s | cut -d'"' -f4)
  curl -s %[1]s/api/client/default/users -H "ClientToken: $TOKEN" \
    -d '{"email":"ada@example.com","password":"correct horse","firstName":"Ada","lastName":"Example","attributes":{"plan":"pro"}}'
  curl -s '%[1]s/api/client/default/users?attributeKey=plan&attributeValue=pro' -H "ClientToken: $TOKEN"

`, url, dir.CredentialsPath(), shellQuote(dir.CredentialsPath()))
	return err
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// printDemoNotice prints without --demo too, so that nobody takes a demo for an empty installation.
func (c Config) printDemoNotice(out io.Writer, dir datadir.Dir) (err error) {
	if dir.HoldsDemo() {
		_, err = fmt.Fprintf(out, "This is a demo: its users and their past are made up. "+
			"Their password and more keys are in %s\n", dir.DemoPath())
	} else if c.Demo {
		_, err = fmt.Fprintf(out, "This is a demo, but there is no %s: it was filled elsewhere, or its filling was cut short. "+
			"For a whole one, start on an empty installation.\n", dir.DemoPath())
	}
	return err
}

// printDemoApp prints nothing if there is no app, or if this instance does not hold the demo's password.
func printDemoApp(out io.Writer, demoApp *webapp.App, dir datadir.Dir) error {
	if demoApp == nil {
		return nil
	}
	demo, err := dir.ReadDemo()
	if err != nil {
		return nil //nolint:nilerr // printDemoNotice tells of a missing file, and the server does not need it.
	}
	_, err = fmt.Fprintf(out, "Sign in to the demo app at %s as %s, with the password from that file\n",
		demoApp.URL(), demo.Email)
	return err
}
