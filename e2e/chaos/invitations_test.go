package chaos

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// invitationsHold is the promise that inviteAndClose checks.
const invitationsHold history.Promise = "an invitation is mailed and works once, and a closed organisation is gone"

// The invitations have a tenant of their own, so that their users are none of those whom the other operations delete.
const (
	clubsTenant  = "clubs"
	clubs        = "/api/client/" + clubsTenant
	inviteeEmail = "invitee@example.com"
)

// invitations holds what the clients invite with.
type invitations struct {
	partner          http.Header
	inviter, invitee member
	// finished counts the organisations that went through all steps.
	finished atomic.Int64
}

type member struct{ id, token string }

func (m member) actingFor(org string) http.Header {
	return http.Header{"Authorization": {"Bearer " + m.token}, "X-Account-Id": {org}}
}

// setUpInvitations runs before any fault.
func (l *load) setUpInvitations() {
	l.t.Helper()
	must := func(method, path string, header http.Header, body string) (d document) {
		l.t.Helper()
		r := request{method: method, path: path, header: header, body: body}
		got := l.send(l.nodes[0], history.Op{ID: "set-up"}, r, requestTimeout)
		if got.status/100 != 2 {
			l.t.Fatalf("%s %s got %d %s", method, path, got.status, got.body)
		}
		expect.NoError(l.t, json.Unmarshal(got.body, &d))
		return d
	}
	created := must("POST", "/admin/v1/clients", nil, fmt.Sprintf(`{"clientId":%q}`, clubsTenant))
	must("PATCH", "/admin/v1/clients/"+clubsTenant, nil, `{"mailsPerRecipient":0,"accessTokenLifetimeSeconds":86400}`)
	l.invitations.partner = http.Header{"Revokabletoken": {created.ClientSecret}}
	visitor := http.Header{"X-Client-Id": {clubsTenant}}
	// Those who act as the partner are exempt from the limits on users, which a long run would reach.
	newMember := func(email string) member {
		made := must("POST", clubs+"/users", l.invitations.partner,
			fmt.Sprintf(`{"email":%q,"passwordHash":%q,"firstName":"Ada","lastName":"Quill"}`, email, bcryptHash))
		must("PATCH", clubs+"/users/"+made.User.UID, l.invitations.partner, `{"cms":{"status":"active","role":"admin"}}`)
		signedIn := must("POST", "/api/v1/auth/custom-token", visitor, fmt.Sprintf(`{"token":%q}`, made.CustomToken))
		return member{id: made.User.UID, token: signedIn.AccessToken}
	}
	l.invitations.inviter, l.invitations.invitee = newMember("inviter@example.com"), newMember(inviteeEmail)
	must("POST", "/api/resend-verification", visitor, fmt.Sprintf(`{"email":%q}`, inviteeEmail))
	must("POST", "/api/verify-email", visitor, fmt.Sprintf(`{"token":%q}`, l.fetch(inviteesMail).mailedToken("")))
}

const inviteesMail = "/admin/v1/mail?to=" + inviteeEmail

var tokenInLink = regexp.MustCompile(`token=(\S+)`)

// mailedToken returns the token of the newest message whose token starts with a prefix, or nothing.
func (d document) mailedToken(prefix string) string {
	for _, message := range d.Messages {
		if found := tokenInLink.FindStringSubmatch(message.Text); found != nil && strings.HasPrefix(found[1], prefix) {
			return found[1]
		}
	}
	return ""
}

// inviteAndClose takes a new organisation through an invitation to its closing. Every step is retried until it has an
// answer, and has only one right answer. It gives up only where a failover has lost an earlier step.
func (c *client) inviteAndClose() {
	var answer document
	step := func(method, path string, header http.Header, body string, want int) bool {
		op := c.newOp(history.Invitation, "")
		op.Keyed = true
		answer, _ = c.perform(&op, request{method: method, path: path, header: header, body: body, answers: []int{want}})
		return op.Status == want
	}
	broken := func(format string, args ...any) {
		if !c.losing.Load() {
			c.report(history.Finding{Promise: invitationsHold, Detail: fmt.Sprintf(format, args...)})
		}
	}
	partner, inviter, invitee := c.invitations.partner, c.invitations.inviter, c.invitations.invitee

	if !step("POST", clubs+"/accounts", partner, fmt.Sprintf(`{"ownerId":%q}`, inviter.id), 201) {
		return
	}
	org := answer.Account.UID
	invitation := fmt.Sprintf(`{"email":%q,"role":"admin"}`, inviteeEmail)
	if !step("POST", "/account/invitations", inviter.actingFor(org), invitation, 201) ||
		!step("GET", inviteesMail, nil, "", 200) {
		return
	}
	token := answer.mailedToken(org)
	if token == "" {
		broken("the invitation to %s was acknowledged, and not mailed", org)
		return
	}
	acceptance, asInvitee := fmt.Sprintf(`{"token":%q}`, token), invitee.actingFor(org)
	if step("POST", "/account/invitations/accept", asInvitee, acceptance, 200) &&
		step("POST", "/account/invitations/accept", asInvitee, acceptance, 400) &&
		step("GET", "/account", asInvitee, "", 200) &&
		step("DELETE", clubs+"/accounts/"+org, partner, "", 200) &&
		step("GET", "/account", asInvitee, "", 403) {
		c.invitations.finished.Add(1)
	}
}
