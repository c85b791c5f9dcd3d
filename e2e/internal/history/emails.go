package history

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"time"
)

// emailSpan is a time outside which a user did not have an email.
type emailSpan struct {
	user, email string
	from, until time.Duration
}

func (c *checker) checkEmails() {
	spans := c.followEmails()
	for _, op := range c.Ops {
		c.checkDistinct(op.Seen, "the reply to "+op.ID)
		excuses := func(t *emailSpan) bool { return t.user != op.User && t.from <= op.Return && op.Call <= t.until }
		if op.Status == http.StatusConflict && op.Email != "" && !slices.ContainsFunc(spans[strings.ToLower(op.Email)], excuses) {
			c.broken(UniqueEmail, "%v\nwas refused, though nobody else had the email", op)
		}
	}
	c.checkDistinct(c.Users, "the final list")
}

// followEmails checks the log at every event, and returns the spans of each email. An erased user's
// events do not open, so emails come from the operations.
func (c *checker) followEmails() map[string][]*emailSpan {
	deleters := map[string]Op{}
	for id, events := range c.applied {
		if op := c.byID[id]; op.Kind == Delete {
			deleters[events[0].subject()] = op
		}
	}
	spans, byUser, holders := map[string][]*emailSpan{}, map[string]*emailSpan{}, map[string]string{}
	for _, e := range c.Log {
		user, op := e.subject(), c.byID[e.RequestID]
		switch e.Type {
		case userDeleted:
			op = deleters[user]
		case userCreated, emailChanged:
		default:
			continue
		}
		if ended := byUser[user]; ended != nil {
			delete(holders, ended.email)
			if op.Succeeded() {
				ended.until = op.Return
			}
		}
		if e.Type == userDeleted {
			continue
		}
		email := strings.ToLower(op.Email)
		if other, taken := holders[email]; taken {
			c.broken(UniqueEmail, "%v\ngave %s the email of %s", op, user, other)
		}
		holders[email], byUser[user] = user, &emailSpan{user: user, email: email, from: op.Call, until: math.MaxInt64}
		spans[email] = append(spans[email], byUser[user])
	}
	return spans
}

func (c *checker) checkDistinct(users []User, where string) {
	holders := map[string]User{}
	for _, u := range users {
		if other, taken := holders[strings.ToLower(u.Email)]; taken {
			c.broken(UniqueEmail, "%s has both %v and %v", where, other, u)
		}
		holders[strings.ToLower(u.Email)] = u
	}
}
