package chaos

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// The promises that Rollbook's own commands check.
const (
	replayable history.Promise = "read models equal a replay"
	verifiable history.Promise = "the log verifies"
)

// finish stops the load, and fails the test for each broken promise.
func (l *load) finish() {
	l.t.Helper()
	l.stop()
	l.fail(l.audit(l.recorded()))
}

func (l *load) fail(findings []history.Finding) {
	l.t.Helper()
	for _, f := range findings[:min(5, len(findings))] {
		l.t.Error(f)
	}
	if len(findings) > 0 {
		l.t.Errorf("%d findings with the seed %d, after these faults:\n%s", len(findings), seed,
			strings.Join(l.timeline, "\n"))
	}
}

// audit returns all the promises that were broken, given the operations and the installation as it is now.
func (l *load) audit(ops []history.Op) []history.Finding {
	l.t.Helper()
	l.awaitRebuilds()
	h := history.History{Ops: ops}
	// A deletion that was cut short, or an append that was held up, may still land.
	rig.Eventually(l.t, "the log is at rest", func() bool {
		h.Log, h.Settled = l.export(), l.now()
		h.Users, h.Owners = l.allUsers(), l.allOwners(h.Log)
		return l.fetch("/audit/checkpoint").Size == len(h.Log)
	})
	l.t.Logf("%d operations, %d events, %d 503s; %v", len(ops), len(h.Log), l.unavailable.Load(), history.Count(ops))
	l.report(h.Check()...)
	l.checkBy(replayable, "projections", "check")
	l.checkBy(verifiable, "audit", "verify", "--client", "default")
	return l.findings
}

func (l *load) checkBy(promise history.Promise, args ...string) {
	l.t.Helper()
	args = append(args, "--url", l.nodes[0].URL(), "--admin-key", l.adminKey)
	if failure := rig.Run(l.t, nil, args...).Failure(); failure != "" {
		l.report(history.Finding{Promise: promise, Detail: failure})
	}
}

// download reads from the last instance, when only a slow machine is left to excuse a 503.
func (l *load) download(path string) []byte {
	l.t.Helper()
	var got reply
	rig.Eventually(l.t, "GET "+path+" has an answer", func() bool {
		got = l.send(l.nodes[len(l.nodes)-1], history.Op{ID: "audit"},
			request{method: "GET", path: path}, requestTimeout)
		return got.status != 0 && got.status != http.StatusServiceUnavailable
	})
	if got.status != http.StatusOK {
		l.t.Fatalf("GET %s got %d %s", path, got.status, got.body)
	}
	return got.body
}

func (l *load) fetch(path string) (d document) {
	l.t.Helper()
	expect.NoError(l.t, json.Unmarshal(l.download(path), &d))
	return d
}

func (l *load) export() (log []history.Event) {
	l.t.Helper()
	for text := range bytes.Lines(l.download("/audit/export")) {
		var line struct {
			history.Event
			Data struct {
				Grantee    json.RawMessage
				Role       string
				ExternalID string
			}
		}
		expect.NoError(l.t, json.Unmarshal(text, &line))
		// A grant names its grantee by an object, and a revocation by an id.
		var grantee struct{ ID string }
		if json.Unmarshal(line.Data.Grantee, &grantee) != nil {
			grantee.ID = strings.Trim(string(line.Data.Grantee), `"`)
		}
		line.Grantee, line.Role = grantee.ID, line.Data.Role
		line.ExternalID = line.Data.ExternalID
		if line.Type != "" {
			log = append(log, line.Event)
		}
	}
	return log
}

func (l *load) allUsers() (users []history.User) {
	l.t.Helper()
	for cursor := ""; ; {
		page := l.fetch("/users?limit=1000&cursor=" + url.QueryEscape(cursor))
		users = append(users, page.users()...)
		cursor = page.NextCursor
		if cursor == "" {
			return users
		}
	}
}

func (l *load) allOwners(log []history.Event) map[string][]string {
	l.t.Helper()
	owners := map[string][]string{}
	for _, e := range log {
		if e.Type != "account.opened" {
			continue
		}
		org := strings.TrimPrefix(e.Stream, "account/default/")
		for _, grant := range l.fetch(fmt.Sprintf("/accounts/%s/access", org)).Access {
			if grant.Role == "owner" {
				owners[org] = append(owners[org], grant.GranteeID)
			}
		}
	}
	return owners
}
