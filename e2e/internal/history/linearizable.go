package history

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/anishathalye/porcupine"
)

// searchLimit bounds the search for one user's order. A search that it ends is a finding too.
const searchLimit = time.Minute

// state is a user as the sequential model has them.
type state struct {
	User
	created, deleted bool
}

var model = porcupine.Model{
	Init: func() any { return state{} },
	Step: func(s, op, _ any) (bool, any) { return s.(state).step(op.(Op)) },
}

// step reports whether one server that ran one operation at a time could have answered so, and returns the next state.
func (s state) step(op Op) (bool, state) {
	exists := s.created && !s.deleted
	matches := op.Stamp == "" || op.Stamp == s.Stamp
	switch {
	case op.Kind == Create:
		return !s.created, state{User: User{ID: op.User, Email: op.Email, Stamp: op.ID}, created: true}
	case op.Kind == Read:
		if exists && matches && (op.Email == "" || strings.EqualFold(op.Email, s.Email)) {
			return slices.Equal(op.Seen, []User{s.User}), s
		}
		return len(op.Seen) == 0, s
	case op.Status == http.StatusNotFound:
		return !exists, s
	case op.Status == http.StatusPreconditionFailed:
		return exists && !matches, s
	case op.Status == http.StatusConflict: // The cause lies in another stream.
	case op.Kind == Patch:
		s.Email, s.Stamp = cmp.Or(op.Email, s.Email), op.ID
	case op.Kind == Delete:
		s.deleted = true
	}
	return exists && matches, s
}

func (c *checker) checkLinearizable() {
	for user, ops := range c.byUser() {
		var calls []porcupine.Operation
		var lines []string
		for _, op := range ops {
			calls = append(calls, porcupine.Operation{Input: op, Call: int64(op.Call), Return: int64(op.Return)})
		}
		result := porcupine.CheckOperationsTimeout(model, calls, searchLimit)
		if result == porcupine.Ok {
			continue
		}
		slices.SortFunc(ops, func(a, b Op) int { return cmp.Compare(a.Call, b.Call) })
		for _, op := range ops {
			lines = append(lines, op.String())
		}
		c.broken(Linearizable, "Porcupine's verdict on %s is %s:\n%s", user, result, strings.Join(lines, "\n"))
	}
}

// byUser splits the history. A list counts as a read of each user in it, and the final one as a read of all.
//
// The log settles each write whose outcome was unknown. One that is in it took effect at some time
// before the end. One that is not never did, so no read may have seen it.
func (c *checker) byUser() map[string][]Op {
	parts := map[string][]Op{}
	for _, op := range c.Ops {
		switch events := c.applied[op.ID]; {
		case op.Org != "" || op.Kind == Open, op.Status == Unknown && len(events) == 0:
			continue
		case op.Status == Unknown:
			op.User, op.Return = events[0].subject(), c.Settled
		}
		split(parts, op)
	}
	final := Op{ID: "the final list", Kind: Read, Call: c.Settled + 1, Return: c.Settled + 1, Status: http.StatusOK, Seen: c.Users}
	split(parts, final)
	final.Seen = nil
	for user, ops := range parts {
		if ops[len(ops)-1].ID != final.ID {
			parts[user] = append(ops, final)
		}
	}
	return parts
}

func split(parts map[string][]Op, op Op) {
	seen, absent := op.Seen, op.User != ""
	for _, u := range seen {
		op.Seen, absent = []User{u}, absent && u.ID != op.User
		parts[u.ID] = append(parts[u.ID], op)
	}
	if op.Seen = nil; absent {
		parts[op.User] = append(parts[op.User], op)
	}
}
