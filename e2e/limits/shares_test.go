package limits

import (
	"crypto/rand"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestOneCallerIsServedOnSixteenConnections(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	person := tn.NewPerson()
	large := "/users/" + tn.Post("/users", largeUser()).Want(200).Text("uid")
	for what, send := range map[string]func(int) *api.Reply{
		"large writes": func(int) *api.Reply { return tn.Post("/users", largeUser()) },
		"writes to a large user": func(int) *api.Reply {
			return tn.Patch(large, `{"attributes":{"contact":"`+kit.NewEmail()+`"}}`)
		},
		"long pages": func(int) *api.Reply { return tn.Get("/users?limit=1000") },
		"logins":     func(int) *api.Reply { return tn.Login(person.Email, kit.Password) },
	} {
		kit.Same(t, what, map[int]int{200: 16}, kit.Statuses(kit.Concurrently(16, send)))
	}
}

// stallThenExpectACut reads only the header of each reply, and then expects one of the bodies to have been cut off.
func stallThenExpectACut(tn kit.Tenant, paths []string, meanwhile func()) {
	tn.T.Helper()
	var bodies []io.Reader
	for _, path := range paths {
		conn := kit.Dial(tn.T, tn.Site).Send(partnerRequest(tn, "GET", path, ""))
		reply, err := http.ReadResponse(conn.Replies, nil) //nolint:bodyclose // The test's end closes the connection.
		if err != nil || reply.StatusCode != http.StatusOK {
			tn.T.Fatalf("GET %s: %v, %v", path, reply, err)
		}
		bodies = append(bodies, reply.Body)
	}
	meanwhile()
	for _, body := range bodies {
		if _, err := io.Copy(io.Discard, body); err != nil {
			return
		}
	}
	tn.T.Error("every stalled reply was kept")
}

func TestUnreadPagesAreCutOff(t *testing.T) {
	noisy, quiet := twoTenants(t)
	var rows, paths []string
	for range 1000 {
		rows = append(rows, `{"email":"`+kit.NewEmail()+`","attributes":{"text":"`+strings.Repeat("a", 7000)+`"}}`)
	}
	noisy.Import(rows...).Want(200)
	for range 14 {
		paths = append(paths, "/users?limit=1000")
	}
	stallThenExpectACut(noisy, paths, func() { quiet.Get("/users?limit=1000").Want(200) })
}

func TestStalledDownloadsAreCutOff(t *testing.T) {
	noisy, quiet := twoTenants(t)
	incompressible := make([]byte, 6<<20)
	rand.Read(incompressible)
	var paths []string
	for range 9 {
		p := noisy.NewPerson()
		kit.Upload(p.Client, "licence", "a.pdf", kit.PDF+string(incompressible)).Want(200)
		paths = append(paths, p.Path()+"/data")
	}
	neighbour := quiet.NewPerson()
	stallThenExpectACut(noisy, paths, func() { neighbour.Get("/api/user/data").Want(200) })
}

func TestAConsoleTabLeavesThePartnersRateLimitAlone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).Configure(`{"partnerRequestsPerMinute":2}`)
	console := tn.SignInToConsole(tn.Secret)
	for range 5 {
		console.Get("").Want(200)
	}
	tn.Get("/users").Want(200)
	tn.Get("/users").Want(200)
	tn.Get("/users").Want(429)
}
