package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

type operatorsCommand struct {
	replyFlags

	List         listOperators        `cmd:"" help:"List the operators."`
	Add          addOperator          `cmd:"" help:"Add an operator, and mail them a link to choose a password."`
	Set          setOperator          `cmd:"" help:"Change an operator's role or clients."`
	ResetFactors resetOperatorFactors `cmd:"" help:"Remove an operator's second factors, and sign them out."`
	Remove       removeOperator       `cmd:"" help:"Remove an operator."`
}

func (*operatorsCommand) Help() string {
	return `Operators sign in to the console as themselves, with a second factor. These commands talk to a running server.
A viewer reads users. An auditor also reads history. Support also changes users. An admin also configures.

Examples:

    rollbook operators add ada@example.com --role admin --name "Ada Example"
    rollbook operators add grace@example.com --role support --clients acme,globex
    rollbook operators set grace@example.com --role viewer --all-clients`
}

func operatorsRequest(method string, body any, path ...string) adminclient.Request {
	return adminclient.Request{Method: method, Path: append([]string{"operators"}, path...), Body: body}
}

func (c *operatorsCommand) get(ctx context.Context, request adminclient.Request, reply any) error {
	body, err := c.Server.do(ctx, request)
	if err != nil {
		return err
	}
	return adminclient.Decode(body, reply)
}

type operatorArgument struct {
	Operator string `arg:"" help:"The operator's email or id."`
}

func (a operatorArgument) id(ctx context.Context, c *operatorsCommand) (string, error) {
	var list operatorList
	if err := c.get(ctx, operatorsRequest(http.MethodGet, nil), &list); err != nil {
		return "", err
	}
	for _, o := range list.Operators {
		if o.ID == a.Operator || user.Email(o.Email).Same(user.Email(a.Operator)) {
			return o.ID, nil
		}
	}
	return "", fmt.Errorf("no operator has the email or id %q", a.Operator)
}

type listOperators struct{}

func (listOperators) Run(ctx context.Context, out io.Writer, c *operatorsCommand) error {
	return c.show(ctx, out, operatorsRequest(http.MethodGet, nil), &operatorList{})
}

type addOperator struct {
	Email   string   `arg:"" json:"email" help:"Where the link goes, and what they sign in with."`
	Role    string   `required:"" json:"role" env:"-" help:"viewer, auditor, support or admin."`
	Name    string   `json:"name,omitzero" env:"-" help:"What history calls them."`
	Clients []string `json:"clients" env:"-" placeholder:"ID" help:"Limit the role to these clients. Without it, the role holds in all."`
}

var passwordLink = regexp.MustCompile(`\S+/link/reset-password\?token=\S+`)

func (a addOperator) Run(ctx context.Context, out io.Writer, c *operatorsCommand) error {
	if err := c.show(ctx, out, operatorsRequest(http.MethodPost, a), &shownOperator{}); err != nil || c.JSON {
		return err
	}
	var mailbox struct{ Messages []struct{ Text string } }
	request := adminclient.Request{Method: http.MethodGet, Path: []string{"mail"}, Query: url.Values{"to": {a.Email}}}
	if err := c.get(ctx, request, &mailbox); err != nil {
		return fmt.Errorf("the operator is added, but the mailbox cannot be read: %w", err)
	}
	note := "A link to choose a password is on its way to them."
	if len(mailbox.Messages) > 0 {
		note = "No SMTP server is set, so give them this link to choose a password:\n" +
			terminal.Escape(passwordLink.FindString(mailbox.Messages[0].Text))
	}
	_, err := fmt.Fprintln(out, "\n"+note)
	return err
}

type setOperator struct {
	operatorArgument
	Role       string   `env:"-" help:"viewer, auditor, support or admin."`
	Clients    []string `env:"-" xor:"clients" placeholder:"ID" help:"Limit the role to these clients."`
	AllClients bool     `env:"-" xor:"clients" help:"Let the role hold in all clients."`
}

func (a setOperator) Run(ctx context.Context, out io.Writer, c *operatorsCommand) error {
	patch := map[string]any{}
	if a.Role != "" {
		patch["role"] = a.Role
	}
	if a.Clients != nil || a.AllClients {
		patch["clients"] = a.Clients
	}
	if len(patch) == 0 {
		return errors.New("give --role, --clients or --all-clients")
	}
	id, err := a.id(ctx, c)
	if err != nil {
		return err
	}
	return c.show(ctx, out, operatorsRequest(http.MethodPatch, patch, id), &shownOperator{})
}

type resetOperatorFactors struct{ operatorArgument }

func (a resetOperatorFactors) Run(ctx context.Context, out io.Writer, c *operatorsCommand) error {
	id, err := a.id(ctx, c)
	if err != nil {
		return err
	}
	return c.confirm(ctx, out, operatorsRequest(http.MethodDelete, nil, id, "factors"),
		a.Operator+" is signed out, and will set up a new factor at the next sign-in.", map[string]string{"operatorId": id})
}

type removeOperator struct{ operatorArgument }

func (a removeOperator) Run(ctx context.Context, out io.Writer, c *operatorsCommand) error {
	id, err := a.id(ctx, c)
	if err != nil {
		return err
	}
	return c.confirm(ctx, out, operatorsRequest(http.MethodDelete, nil, id),
		"Removed "+a.Operator+".", map[string]string{"removedOperatorId": id})
}

type operatorList struct {
	Operators []views.Operator `json:"operators"`
}

func (l operatorList) print(out io.Writer) error {
	rows := [][]string{{"EMAIL", "NAME", "ROLE", "CLIENTS", "FACTOR", "ID"}}
	for _, o := range l.Operators {
		factor := "not yet"
		if o.Enrolled {
			factor = "set up"
		}
		clients := cmp.Or(strings.Join(o.Clients, ","), "(all)")
		rows = append(rows, []string{o.Email, o.Name, string(o.Role), clients, factor, o.ID})
	}
	return terminal.Table(out, rows...)
}

type shownOperator struct{ views.Operator }

func (o shownOperator) print(out io.Writer) error {
	return operatorList{[]views.Operator{o.Operator}}.print(out)
}
