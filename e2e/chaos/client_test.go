package chaos

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/history"
)

// requestTimeout is how long a client waits for an answer, or goes on retrying. Only a failing run uses it up.
const requestTimeout = time.Minute

// request is an operation as HTTP has it. Its path lies under the tenant's, unless it is the admin's or has a header.
type request struct {
	method, path, body, ifMatch string
	// header, unless nil, holds the credential.
	header http.Header
	// answers are the statuses that the operation may get, besides a 429 or a 503.
	answers []int
}

// reply has status 0 if none came.
type reply struct {
	status int
	header http.Header
	body   []byte
}

// document is the part of a reply's body that the load looks at.
type document struct {
	User    *userDocument
	Users   []userDocument
	Account struct{ UID string }
	Access  []struct{ GranteeID, Role string }

	Results  []struct{ Outcome, UID string }
	Messages []struct{ Text string }

	ClientSecret, CustomToken string
	AccessToken               string `json:"access_token"`

	NextCursor string
	Size       int
}

type userDocument struct {
	UID, Email string
	Attributes struct{ Stamp string }
}

func (d document) users() (users []history.User) {
	if d.User != nil {
		d.Users = append(d.Users, *d.User)
	}
	for _, u := range d.Users {
		if !strings.HasSuffix(u.Email, staffDomain) {
			users = append(users, history.User{ID: u.UID, Email: u.Email, Stamp: u.Attributes.Stamp})
		}
	}
	return users
}

// send makes one attempt. It holds no reply to the OpenAPI document, which would cost more than the server's own work.
func (l *load) send(to *node, op history.Op, r request, limit time.Duration) reply {
	ctx, cancel := context.WithTimeout(l.ctx, limit)
	defer cancel()
	path, header, credential := "/api/client/default"+r.path, "RevokableToken", l.secret
	if strings.HasPrefix(r.path, "/admin/") {
		path, header, credential = r.path, "Authorization", "Bearer "+l.adminKey
	}
	if r.header != nil {
		path = r.path
	}
	sent, err := http.NewRequestWithContext(ctx, r.method, "http://"+to.clients.Address()+path,
		strings.NewReader(r.body))
	if err != nil {
		panic(err)
	}
	if r.header != nil {
		sent.Header = r.header.Clone()
	} else {
		sent.Header.Set(header, credential)
	}
	sent.Header.Set("X-Request-Id", op.ID)
	if op.Keyed {
		sent.Header.Set("Idempotency-Key", op.ID)
	}
	if r.ifMatch != "" {
		sent.Header.Set("If-Match", r.ifMatch)
	}
	response, err := l.transport.RoundTrip(sent)
	if err != nil {
		return reply{}
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return reply{}
	}
	return reply{status: response.StatusCode, header: response.Header, body: body}
}

// perform sends an operation as a careful client does: a keyed write again and again, to any instance, until it has
// an answer. Some first attempts hang up early. The caller records the operation.
func (c *client) perform(op *history.Op, r request) (answer document, etag string) {
	op.Call = c.now()
	defer func() { op.Return = c.now() }()
	veryShort := time.Duration(c.random.Int64N(int64(10 * time.Millisecond)))
	limit := []time.Duration{veryShort, time.Second, requestTimeout}[c.choose(1, 5, 6)]
	for ; c.ctx.Err() == nil; limit = requestTimeout {
		op.Attempts++
		to := c.random.IntN(len(c.nodes))
		got := c.send(c.nodes[to], *op, r, limit)
		switch {
		case slices.Contains(r.answers, got.status) && json.Unmarshal(got.body, &answer) == nil:
			op.Status, op.Position = got.status, got.header.Get("Rollbook-Position")
			if op.Succeeded() && op.Kind != history.Read {
				c.acknowledged[to].Add(1)
			}
			return answer, got.header.Get("Etag")
		case got.status == http.StatusGone && op.Keyed: // Its user was erased, with the answer to any earlier attempt.
			return answer, ""
		// While the database stalls, the clients' lists queue up beyond their share.
		case got.status == http.StatusServiceUnavailable, got.status == http.StatusTooManyRequests:
			c.unavailable.Add(1)
		case got.status/100 == 4 && c.losing.Load():
			return answer, ""
		case got.status != 0:
			c.reportBadAnswer("%v\ngot %d %s", op, got.status, got.body)
			return answer, ""
		}
		time.Sleep(20 * time.Millisecond)
		if !op.Keyed {
			break
		}
	}
	return answer, ""
}
