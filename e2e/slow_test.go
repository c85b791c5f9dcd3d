package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail/links"
)

// The crowd is larger than each of the server's real limits.
func TestACrowdOfSlowClientsKeepsNobodyOut(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	site := rig.New(t, 1)
	tn, visitor := newTenant(t, site), anonymous(t, site)
	p := tn.newPerson()
	stream := p.Listen("/api/user/stream")
	stream.Next("preferences")
	stream.Next("onboarding")

	var logins, silent []wire
	for range 1100 {
		logins = append(logins, dial(t, site).begin("POST "+authAPI+"/login", "X-Client-Id: "+tn.id, 100).send("{"))
	}
	logins[0].want(503)
	for range 10 {
		dial(t, site).begin("POST /api/profile/upload-doc", "Authorization: Bearer "+p.token, 10<<20)
	}
	upload(p.Client, "licence", "a.pdf", pdf).Want(200)
	for range 2200 {
		silent = append(silent, dial(t, site).send("GET /healthz HTTP/1.1\r\n"))
	}
	for _, probe := range []string{"/healthz", "/readyz"} {
		dial(t, site).send("GET " + probe + " HTTP/1.1\r\nHost: a\r\n\r\n").want(200)
	}
	if _, err := silent[0].send("Host: a\r\n\r\n").replies.ReadByte(); err == nil {
		t.Error("the oldest silent connection is still served")
	}
	site.Instance(0).Transport().(*http.Transport).CloseIdleConnections()
	tn.login(p.email, password).Want(200)
	p.Post("/api/user/onboarding", `{"completed":true}`).Want(200)
	stream.Next("onboarding").Is(`{"completed":true}`)
	logins[len(logins)-1].send(strings.Repeat(" ", 98) + "}").want(400)
	visitor.Get("/readyz").Want(200)
}

// A locked table keeps the requests that got in from finishing, so every answer before it is freed is a refusal that waited for nothing.
func TestTenTimesTooManyRequestsAreRefusedAtOnce(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	const places, flood = 512, 5120
	site := rig.New(t, 1)
	tn, holder := newTenant(t, site), site.Database(t)
	holder.Exec(`BEGIN; LOCK link_tokens`)
	answers := make(chan string, flood)
	for range flood {
		w := dial(t, site).send("GET " + links.ResetPath + "?token=any HTTP/1.1\r\nHost: a\r\n\r\n")
		go func() {
			reply, err := http.ReadResponse(w.replies, nil)
			if err != nil {
				answers <- err.Error()
				return
			}
			reply.Body.Close()
			answers <- reply.Status + ", retry after " + reply.Header.Get("Retry-After")
		}()
	}
	count := func(n int) map[string]int {
		counts := map[string]int{}
		for range n {
			counts[<-answers]++
		}
		return counts
	}
	same(t, "the answers while the server is full", map[string]int{"503 Service Unavailable, retry after 1": flood - places}, count(flood-places))
	dial(t, site).send("GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n").want(200)

	holder.Exec(`ROLLBACK`)
	same(t, "the answers to those who got in", map[string]int{"400 Bad Request, retry after ": places}, count(places))
	site.Instance(0).Transport().(*http.Transport).CloseIdleConnections()
	tn.Get(tn.create(newEmail())).Want(200)
}
