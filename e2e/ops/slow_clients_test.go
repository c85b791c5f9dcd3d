package ops

import (
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail/links"
)

// The crowd is larger than each of the server's real limits.
func TestACrowdOfSlowClientsKeepsNobodyOut(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	site := rig.New(t, 1)
	tn, visitor := kit.NewTenant(t, site), kit.Anonymous(t, site)
	p := tn.NewPerson()
	stream := p.Listen("/api/user/stream")
	stream.Next("preferences")
	stream.Next("onboarding")

	var logins, silent []kit.RawConn
	for range 1100 {
		logins = append(logins, kit.Dial(t, site).Begin("POST "+kit.AuthAPI+"/login", "X-Client-Id: "+tn.ID, 100).Send("{"))
	}
	logins[0].Want(503)
	for range 10 {
		kit.Dial(t, site).Begin("POST /api/profile/upload-doc", "Authorization: Bearer "+p.Token, 10<<20)
	}
	kit.Upload(p.Client, "licence", "a.pdf", kit.PDF).Want(200)
	for range 2200 {
		silent = append(silent, kit.Dial(t, site).Send("GET /healthz HTTP/1.1\r\n"))
	}
	for _, probe := range []string{"/healthz", "/readyz"} {
		kit.Dial(t, site).Send("GET " + probe + " HTTP/1.1\r\nHost: a\r\n\r\n").Want(200)
	}
	if _, err := silent[0].Send("Host: a\r\n\r\n").Replies.ReadByte(); err == nil {
		t.Error("the oldest silent connection is still served")
	}
	site.Instance(0).Transport().(*http.Transport).CloseIdleConnections()
	tn.Login(p.Email, kit.Password).Want(200)
	p.Post("/api/user/onboarding", `{"completed":true}`).Want(200)
	stream.Next("onboarding").Is(`{"completed":true}`)
	logins[len(logins)-1].Send(strings.Repeat(" ", 98) + "}").Want(400)
	visitor.Get("/readyz").Want(200)
}

// A locked table keeps the requests that got in from finishing, so every answer before it is freed is a refusal.
func TestTenTimesTooManyRequestsAreRefused(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	const places, flood = 512, 5120
	site := rig.New(t, 1)
	tn, holder := kit.NewTenant(t, site), site.Database(t)
	holder.Exec(`BEGIN; LOCK link_tokens`)
	answers := make(chan string, flood)
	for range flood {
		w := kit.Dial(t, site).Send("GET " + links.ResetPath + "?token=any HTTP/1.1\r\nHost: a\r\n\r\n")
		go func() {
			reply, err := http.ReadResponse(w.Replies, nil)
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
	kit.Same(t, "the answers while the server is full", map[string]int{"429 Too Many Requests, retry after 1": flood - places}, count(flood-places))
	kit.Dial(t, site).Send("GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n").Want(200)

	holder.Exec(`ROLLBACK`)
	kit.Same(t, "the answers to those who got in", map[string]int{"400 Bad Request, retry after ": places}, count(places))
	site.Instance(0).Transport().(*http.Transport).CloseIdleConnections()
	tn.Get(tn.Create(kit.NewEmail())).Want(200)
}
