// Package history holds what clients saw during a run, and judges it against Rollbook's promises.
package history

import (
	"fmt"
	"strings"
	"time"
)

// Kind is what an operation asks for.
type Kind string

// The kinds. Open, Grant and Revoke are about an organisation.
const (
	Create    Kind = "create"
	Patch     Kind = "patch"
	AddRecord Kind = "add a record"
	Delete    Kind = "delete"
	Sync      Kind = "sync"
	Read      Kind = "read"
	Open      Kind = "open"
	Grant     Kind = "grant"
	Revoke    Kind = "revoke"
	// Invitation is a step that its client judges at once, and that is not recorded.
	Invitation Kind = "invitation"
)

// Unknown is the status of an operation that got no final answer. It may take effect at any later time, or never.
const Unknown = 0

// Op is one operation, with all its attempts.
type Op struct {
	// ID is sent as X-Request-Id, which events record. A create or a patch also stores it in the user, as their stamp.
	ID   string
	Kind Kind
	// User is empty for a create that was not acknowledged, and for a read that could not say that someone is absent.
	User, Org string
	// Email is what a write sets, or what a read selects by.
	Email string
	// Stamp is that of the state which a patch's If-Match names, or what a read selects by.
	Stamp string
	Role  string
	Erase bool
	Keyed bool

	// Call and Return are times since the run began.
	Call, Return time.Duration
	Attempts     int
	Status       int
	// Position is the reply's Rollbook-Position.
	Position string
	// Seen holds the users that a read returned.
	Seen []User
	// Synced holds, by external id, the users whom a sync said it had created or found.
	Synced map[string]string
}

// Succeeded reports whether the answer was a 2xx.
func (op Op) Succeeded() bool { return op.Status/100 == 2 }

func (op Op) refused() bool { return op.Status != Unknown && !op.Succeeded() }

func (op Op) String() string {
	words := []string{fmt.Sprintf("%v to %v:", op.Call.Round(time.Microsecond), op.Return.Round(time.Microsecond)), op.ID, string(op.Kind)}
	for _, field := range [][2]string{{"user", op.User}, {"org", op.Org}, {"email", op.Email}, {"stamp", op.Stamp}, {"role", op.Role}} {
		if field[1] != "" {
			words = append(words, field[0]+"="+field[1])
		}
	}
	return fmt.Sprintf("%s -> %d on attempt %d %v", strings.Join(words, " "), op.Status, op.Attempts, op.Seen)
}

// User is as much of a user as the operations change.
type User struct{ ID, Email, Stamp string }

// Event is a line of the audit export.
type Event struct {
	Position, Stream, Type, RequestID string
	// Grantee and Role are set for a change of access.
	Grantee, Role string
	// ExternalID is set for the creation of a user who has one.
	ExternalID string
}

// subject returns the id of the user or the organisation whose stream holds the event.
func (e Event) subject() string { return e.Stream[strings.LastIndexByte(e.Stream, '/')+1:] }

// History is a run, and the state that it left.
type History struct {
	Ops []Op
	// Log is the tenant's events at the time Settled, after every operation has returned. None came after.
	Log     []Event
	Settled time.Duration
	// Users, and Owners by organisation, are what reads gave after that.
	Users  []User
	Owners map[string][]string
}

// AsOf returns what a copy of the database that was begun at a time must agree with: later writes may or may not be in it.
func AsOf(ops []Op, begun time.Duration) (then []Op) {
	for _, op := range ops {
		if op.Return >= begun {
			if op.Kind == Read {
				continue
			}
			op.Status = Unknown
		}
		then = append(then, op)
	}
	return then
}
