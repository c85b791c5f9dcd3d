package history

import (
	"fmt"
	"slices"
)

// Promise names a check.
type Promise string

// The promises that a history can show to be broken.
const (
	Linearizable     Promise = "writes and reads of a user are linearizable"
	Durable          Promise = "no acknowledged write is lost"
	Once             Promise = "no write is applied twice, or though it was refused"
	UniqueEmail      Promise = "no email is shared, or refused while it is free"
	UniqueExternalID Promise = "no external id is shared"
	Owned            Promise = "no organisation is ownerless"
	Exercised        Promise = "the run tried enough"
)

// Finding is a broken promise.
type Finding struct {
	Promise Promise
	Detail  string
}

func (f Finding) String() string { return fmt.Sprintf("broken: %s\n%s", f.Promise, f.Detail) }

// The types of the events that the checks follow.
const (
	userCreated   = "user.created"
	emailChanged  = "user.email_changed"
	userDeleted   = "user.deleted"
	userErased    = "user.erased"
	accessGranted = "account.access_granted"
	accessRevoked = "account.access_revoked"
)

// effects has the event by which an operation of each kind takes effect. Every patch sets a new stamp.
var effects = map[Kind]string{
	Create: userCreated, Patch: "user.attributes_changed", AddRecord: "user.record_added", Delete: userDeleted,
	Open: "account.opened", Grant: accessGranted, Revoke: accessRevoked,
}

type checker struct {
	History
	byID map[string]Op
	// applied holds the events by which each operation took effect, by its id.
	applied  map[string][]Event
	findings []Finding
}

// Check returns the promises that the history breaks.
func (h History) Check() []Finding {
	c := &checker{History: h, byID: map[string]Op{}, applied: map[string][]Event{}}
	c.checkSyncs()
	c.attribute()
	c.checkEffects()
	c.checkEmails()
	c.checkAccess()
	c.checkLinearizable()
	return c.findings
}

func (c *checker) broken(promise Promise, format string, args ...any) {
	c.findings = append(c.findings, Finding{promise, fmt.Sprintf(format, args...)})
}

// attribute finds the operation behind each event. Any instance may finish a deletion, with no request id,
// so that goes to the user's last delete: the load sends no other until one is refused.
func (c *checker) attribute() {
	deleters := map[string]Op{}
	for _, op := range c.Ops {
		c.byID[op.ID] = op
		if last, known := deleters[op.User]; op.Kind == Delete && (!known || op.Call > last.Call) {
			deleters[op.User] = op
		}
	}
	for _, e := range c.Log {
		op := c.byID[e.RequestID]
		if e.Type == userDeleted && op.Kind != Delete {
			op = deleters[e.subject()]
		}
		if effects[op.Kind] == e.Type {
			c.applied[op.ID] = append(c.applied[op.ID], e)
		}
	}
}

func (c *checker) checkEffects() {
	erased := map[string]bool{}
	for _, e := range c.Log {
		erased[e.subject()] = erased[e.subject()] || e.Type == userErased
	}
	for _, op := range c.Ops {
		// A grant or a revocation may rightly change nothing, so checkAccess looks at the state that it left.
		mustShow := op.Succeeded() && !slices.Contains([]Kind{Read, Grant, Revoke}, op.Kind)
		switch events := c.applied[op.ID]; {
		case len(events) > 1:
			c.broken(Once, "%v\nis in the log as %v", op, events)
		case len(events) == 1 && op.refused():
			c.broken(Once, "%v\nwas refused, but is in the log as %v", op, events[0])
		case mustShow && len(events) == 0:
			c.broken(Durable, "%v\nis not in the log", op)
		case mustShow && op.Erase && !erased[op.User]:
			c.broken(Durable, "%v\nleft the user unerased", op)
		}
	}
}
