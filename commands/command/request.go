// Package command holds what all commands take and return.
package command

import (
	"net/netip"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

// Request is what comes with every command.
type Request struct {
	Caller domain.Caller
	// Tenant is the tenant that the command acts in. For a command on a user, it is known to exist.
	Tenant string
	// ID is recorded in the events, to match them with log lines.
	ID        string
	Operation idempotency.Operation
	// Address and UserAgent say where the request came from, for rate limits and sessions.
	Address   netip.Addr
	UserAgent string
	// Languages are those that an app asked for, unchecked.
	Languages []string
	// AcceptLanguage is the header of that name, unchecked.
	AcceptLanguage string
	// DeviceToken is what an earlier login gave the device, unchecked.
	DeviceToken string
	// Upgrading is the anonymous user, if any, whose credential came with a sign-up.
	Upgrading domain.Caller
	// Renewing is the user, if any, whom the browser is signed in as. If they sign in again, they keep that session.
	Renewing domain.Caller
	// Continue, unless empty, goes with a mailed link, which then leads to our own page. See signin.Recipient.
	Continue string
}

// Step returns the request for a step that is safe to repeat, so that only the deciding one records the operation.
func (req Request) Step() Request {
	req.Operation = idempotency.NewOperation()
	return req
}

// As returns the request as made by a user who has just shown who they are.
func (req Request) As(userID string) Request {
	req.Caller = domain.Caller{Actor: domain.Actor{Kind: domain.ActorUser, ID: userID}, Tenant: req.Tenant}
	return req
}

// UserRef names the user that a command is for.
type UserRef struct {
	ID string
	// IfRevision, unless nil, refuses the command for a user whose revision is not listed.
	IfRevision []int64
}
