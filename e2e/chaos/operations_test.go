package chaos

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/e2e/internal/history"
)

// bcryptHash spares a create the cost of argon2.
const bcryptHash = "$2a$04$ceT9k/7Vu.ifCjgFGHUg4uVbvpKnpYP7KBYqvkXI867U8D.oppk3K"

// runOperation performs an operation of the mix.
func (c *client) runOperation() {
	if c.choose(11, 1) == 1 {
		c.sync()
		return
	}
	p, o := c.targets.people.pick(c.random), c.targets.orgs.pick(c.random)
	switch action := c.choose(16, 26, 4, 20, 3, 3, 3, 25); {
	case action == 0 || p == nil:
		c.create()
	case action == 1:
		c.patch(p)
	case action == 2:
		c.addRecord(p)
	case action == 3:
		c.read(p)
	case action == 4:
		c.delete(p)
	case action == 5:
		c.again()
	case action == 6 || o == nil:
		c.open(p)
	default:
		c.changeOwners(o, p)
	}
}

func (c *client) newOp(kind history.Kind, user string) history.Op {
	c.serial++
	return history.Op{
		ID:    fmt.Sprintf("op-%d-%d.", c.number, c.serial),
		Kind:  kind,
		User:  user,
		Keyed: kind != history.Read && c.choose(2, 3) == 1,
	}
}

// contestedEmail returns one of the few that all clients want just now, in either case.
func (c *client) contestedEmail() string {
	email := fmt.Sprintf("prize%d@example.com", c.targets.creates.Load()*3/4+c.random.Int64N(5))
	if c.choose(1, 1) == 1 {
		return strings.ToUpper(email[:1]) + email[1:]
	}
	return email
}

func (c *client) create() {
	op := c.newOp(history.Create, "")
	// Now and then an email is uncontested, or the contest would stop for good once all were taken.
	op.Email = []string{c.contestedEmail(), op.ID + "own@example.com"}[c.choose(3, 1)]
	answer, etag := c.perform(&op, creation(op))
	if op.Succeeded() {
		op.User = answer.User.UID
		p := &person{id: op.User, tag: op.ID}
		p.known.Store(&observedUser{answer.users()[0], etag})
		c.targets.people.add(p, 6)
		c.targets.creates.Add(1)
		defer c.read(p)
	}
	c.record(op)
}

func creation(op history.Op) request {
	return request{method: "POST", path: "/users", answers: []int{200, 409}, body: fmt.Sprintf(
		`{"email":%q,"passwordHash":%q,"firstName":"Ada","lastName":%q,"attributes":{"stamp":%[3]q}}`, op.Email, bcryptHash, op.ID)}
}

func (c *client) patch(p *person) {
	op := c.newOp(history.Patch, p.id)
	r := request{
		method:  "PATCH",
		path:    "/users/" + p.id,
		body:    fmt.Sprintf(`{"attributes":{"stamp":%q}}`, op.ID),
		answers: []int{200, 404},
	}
	if c.choose(2, 1) == 1 {
		op.Email = c.contestedEmail()
		r.body, r.answers = fmt.Sprintf(`{"email":%q,%s`, op.Email, r.body[1:]), append(r.answers, 409)
	}
	if known := p.known.Load(); known.etag != "" && c.choose(2, 1) == 1 {
		op.Stamp, r.ifMatch, r.answers = known.Stamp, known.etag, append(r.answers, 412)
	}
	c.write(op, r)
	if c.choose(1, 1) == 1 {
		c.read(p)
	}
}

func (c *client) addRecord(p *person) {
	c.write(c.newOp(history.AddRecord, p.id), request{
		method:  "POST",
		path:    "/users/" + p.id + "/records/visits",
		body:    `{}`,
		answers: []int{201, 404},
	})
}

// write performs and records an operation, and may keep it to be sent again long after its answer.
func (c *client) write(op history.Op, r request) history.Op {
	c.perform(&op, r)
	c.record(op)
	if op.Keyed && op.Succeeded() && op.Org == "" {
		r.answers = []int{op.Status}
		c.again = func() { c.perform(new(op), r) }
	}
	return op
}

func (c *client) read(p *person) {
	op, known := c.newOp(history.Read, p.id), p.known.Load()
	r := request{method: "GET", answers: []int{200}}
	switch c.choose(4, 1, 1, 1, 1) {
	case 0:
		r.path, r.answers = "/users/"+p.id, []int{200, 404}
	case 1:
		op.Email, r.path = known.Email, "/users?email="+url.QueryEscape(known.Email)
	case 2:
		op.Stamp, r.path = known.Stamp, "/users?attributeKey=stamp&attributeValue="+known.Stamp
	case 3:
		r.path = "/users?search=" + p.tag
	default:
		op.User, r.path = "", "/users?sortBy=updatedAt&sortDesc=true&limit=8"
	}
	answer, etag := c.perform(&op, r)
	op.Seen = answer.users()
	if answer.User != nil && answer.User.UID == p.id {
		p.known.Store(&observedUser{op.Seen[0], etag})
	}
	c.record(op)
}

func (c *client) delete(p *person) {
	if p.deleting.Swap(true) {
		return
	}
	op := c.newOp(history.Delete, p.id)
	op.Erase = c.choose(1, 1) == 1
	op = c.write(op, request{
		method:  "DELETE",
		path:    "/users/" + p.id,
		body:    fmt.Sprintf(`{"deleteUserData":%t}`, op.Erase),
		answers: []int{200, 409},
	})
	if op.Status == http.StatusConflict {
		p.deleting.Store(false)
	}
	c.read(p)
}

func (c *client) open(p *person) {
	op := c.newOp(history.Open, p.id)
	answer, _ := c.perform(&op, request{
		method:  "POST",
		path:    "/accounts",
		body:    fmt.Sprintf(`{"ownerId":%q}`, p.id),
		answers: []int{201, 404, 409},
	})
	op.Org = answer.Account.UID
	if op.Succeeded() {
		o := &org{id: op.Org}
		o.owners.add(p, 2)
		c.targets.orgs.add(o, 2)
	}
	c.record(op)
}

// changeOwners brings in a newcomer, or has one of the last two owners leave in one of the three ways.
func (c *client) changeOwners(o *org, newcomer *person) {
	switch owner := o.owners.pick(c.random); c.choose(3, 1, 3, 3) {
	case 0:
		if c.setRole(o, newcomer, "owner") {
			o.owners.add(newcomer, 2)
		}
	case 1:
		c.setRole(o, owner, "admin")
	case 2:
		c.setRole(o, owner, "")
	default:
		c.delete(owner)
	}
}

func (c *client) setRole(o *org, p *person, role string) bool {
	op, r := c.newOp(history.Revoke, p.id), request{method: "DELETE", answers: []int{200, 409}}
	if role != "" {
		op.Kind, r = history.Grant, request{
			method:  "POST",
			body:    fmt.Sprintf(`{"role":%q}`, role),
			answers: []int{201, 404, 409},
		}
	}
	op.Org, op.Role, r.path = o.id, role, "/accounts/"+o.id+"/access/"+p.id
	return c.write(op, r).Succeeded()
}
