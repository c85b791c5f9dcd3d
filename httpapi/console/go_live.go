package console

import (
	"net/netip"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/access"
)

const maxBackupAge = 7 * 24 * time.Hour

// task is something left to do before going live.
type task struct {
	Title string
	// Remedy marks code with backquotes.
	Remedy string
	Link   link
}

// unfinished returns the tasks that the caller can act on.
func (a API) unfinished(r *rest.Request) (tasks []task, err error) {
	if may(r, domain.ManageInstallation) {
		if tasks, err = a.serverTasks(r); err != nil {
			return nil, err
		}
	}
	if !may(r, domain.ManageTenants) {
		return tasks, nil
	}
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	// A tenant that has chosen open sign-up has nothing left to do.
	if t.Settings.AllowsSignUp(r.Tenant) && t.Settings.SelfSignUp == nil {
		tasks = append(tasks, task{
			Title: "Anyone can sign up",
			Remedy: "Switch that off in the settings. If it is what you want, say so with " +
				"`rollbook clients set " + r.Tenant + " --self-sign-up`.",
			Link: link{Label: "Settings", Href: href(r, "settings") + "#f-selfSignUp"},
		})
	}
	return tasks, err
}

// isBehindUntrustedProxy reports whether a request was forwarded, and is still put down to the peer that sent it.
func isBehindUntrustedProxy(r *rest.Request) bool {
	peer, _ := netip.ParseAddrPort(r.RemoteAddr)
	forwardedFor := r.Header.Get("X-Forwarded-For")
	return forwardedFor != "" && peer.Addr().Unmap() == r.Address && !strings.HasSuffix(forwardedFor, r.Address.String())
}

func (a API) serverTasks(r *rest.Request) (tasks []task, _ error) {
	if a.IsDemo() {
		tasks = append(tasks, task{
			Title:  "This is a demo",
			Remedy: "Its users and keys are made up. Go live with a new `--data` directory, and without `--demo`.",
		})
	}
	if a.Post.Route() != mail.ViaSMTP {
		tasks = append(tasks, task{
			Title:  "No SMTP server",
			Remedy: "Sign-up and reset links stay in the built-in mailbox. Start the server with `--smtp-url`.",
			Link:   link{Label: "Mailbox", Href: r.BasePath + mailPath},
		})
	}
	if !strings.HasPrefix(a.IssuerURL, "https://") {
		tasks = append(tasks, task{
			Title:  "No https address",
			Remedy: "Put the server behind a proxy that terminates TLS, and start it with `--public-url https://…`.",
		})
	}
	if isBehindUntrustedProxy(r) {
		tasks = append(tasks, task{
			Title: "The proxy is not trusted",
			Remedy: "This request came through a proxy, so all users share its address in rate limits and logs. " +
				"If it is yours, start the server with `--trusted-proxies " + r.Address.String() + "`.",
		})
	}
	recent := access.Query{Kind: accesslog.Backup, From: time.Now().Add(-maxBackupAge), Limit: 1}
	backups, err := a.Queries.Access.List(r.Context(), r.Caller, recent)
	if err != nil {
		return nil, err
	}
	if len(backups.Entries) == 0 {
		tasks = append(tasks, task{
			Title: "No backup in the last week",
			Remedy: "Schedule `rollbook backup FILE`. Keep a copy of `master.key` in another safe place, " +
				"as no backup can be restored without it.",
		})
	}
	operators, err := a.Queries.Operators.List(r.Context(), r.Caller)
	if len(operators) == 0 {
		tasks = append(tasks, task{
			Title:  "No named operator",
			Remedy: "History cannot tell apart the people who share the admin key. Give each a sign-in of their own.",
			Link:   link{Label: "Add an operator", Href: r.BasePath + Prefix + "/new-operator"},
		})
	}
	return tasks, err
}
