package limits

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// twoTenants starts a server of their own, as a test here fills its limits.
func twoTenants(t *testing.T) (noisy, quiet kit.Tenant) {
	rig.OnlyOn(t, rig.Postgres)
	site := rig.New(t, 1)
	return kit.NewTenant(t, site), kit.NewTenant(t, site)
}

func request(route, header, body string) string {
	return fmt.Sprintf("%s HTTP/1.1\r\nHost: a\r\n%s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
		route, header, len(body), body)
}

func partnerRequest(tn kit.Tenant, method, path, body string) string {
	return request(method+" /api/client/"+tn.ID+path, "RevokableToken: "+tn.Secret, body)
}

// floodUntilRefused sends each request on a connection of its own, and returns once one has got a 429 that names
// what is scarce. The others stay under way until stop.
func floodUntilRefused(tn kit.Tenant, count int, scarce string, text func() string) (stop func()) {
	tn.T.Helper()
	var conns []kit.RawConn
	for range count {
		conns = append(conns, kit.Dial(tn.T, tn.Site))
	}
	answers := make(chan string, count)
	for _, conn := range conns {
		conn.Send(text())
		go func() { answers <- answerOn(conn) }()
	}
	for range count {
		answer := <-answers
		if strings.HasPrefix(answer, "429 after 1: ") && strings.Contains(answer, "too many "+scarce) {
			return func() {
				for _, conn := range conns {
					conn.Close()
				}
			}
		}
		if strings.HasPrefix(answer, "5") {
			tn.T.Fatalf("the flood got %s", answer)
		}
	}
	tn.T.Fatalf("none of %d requests was refused for too many %s", count, scarce)
	return nil
}

func answerOn(conn kit.RawConn) string {
	reply, err := http.ReadResponse(conn.Replies, nil)
	if err != nil {
		return err.Error()
	}
	defer reply.Body.Close()
	body, _ := io.ReadAll(reply.Body)
	return fmt.Sprintf("%d after %s: %s", reply.StatusCode, reply.Header.Get("Retry-After"), body)
}

func login(tn kit.Tenant, email string) func() string {
	body := kit.Object("email", email, "password", kit.Password)
	return func() string { return request("POST "+kit.AuthAPI+"/login", "X-Client-Id: "+tn.ID, body) }
}

func TestAFloodOfLoginsIsRefusedAndOthersSignIn(t *testing.T) {
	noisy, quiet := twoTenants(t)
	flooder, bystander, neighbour := noisy.NewPerson(), noisy.NewPerson(), quiet.NewPerson()
	defer floodUntilRefused(noisy, 500, "password checks", login(noisy, flooder.Email))()
	for range 3 {
		quiet.Login(neighbour.Email, kit.Password).Want(200)
		noisy.Get(bystander.Path()).Want(200)
	}
}

func TestGuessesAtACostlyHashAreRefusedAndOthersSignIn(t *testing.T) {
	noisy, quiet := twoTenants(t)
	neighbour, email := quiet.NewPerson(), kit.NewEmail()
	hash := "$argon2id$v=19$m=262144,t=1,p=1$c2FsdHNhbHQ$" + strings.Repeat("A", 43)
	noisy.Import(kit.Object("email", email, "passwordHash", hash)).Want(200)
	defer floodUntilRefused(noisy, 100, "password checks", login(noisy, email))()
	for range 3 {
		quiet.Login(neighbour.Email, kit.Password).Want(200)
	}
}

func largeUser() string {
	return kit.NewUser(kit.NewEmail(), `"attributes":{"ids":[`+strings.Repeat("1,", 499)+`1]}`)
}

func TestAFloodOfLargeWritesIsRefusedAndOthersWrite(t *testing.T) {
	noisy, quiet := twoTenants(t)
	release := noisy.Site.Database(t).BlockProjections()
	defer floodUntilRefused(noisy, 370, "large writes", func() string {
		return partnerRequest(noisy, "POST", "/users", largeUser())
	})()
	release()
	quiet.Post("/users", largeUser()).Want(200)
	noisy.Create(kit.NewEmail())
}

func TestAFloodOfSmallWritesToALargeUserIsRefusedAndOthersWrite(t *testing.T) {
	noisy, quiet := twoTenants(t)
	large := func(tn kit.Tenant) string { return "/users/" + tn.Post("/users", largeUser()).Want(200).Text("uid") }
	flooded, neighbour := large(noisy), large(quiet)
	patch := func() string { return `{"attributes":{"contact":"` + kit.NewEmail() + `"}}` }
	release := noisy.Site.Database(t).BlockProjections()
	defer floodUntilRefused(noisy, 370, "writes to large users", func() string {
		return partnerRequest(noisy, "PATCH", flooded, patch())
	})()
	release()
	quiet.Patch(neighbour, patch()).Want(200)
	noisy.Create(kit.NewEmail())
}

func TestStuckListsLeaveAConnectionForLookups(t *testing.T) {
	noisy, quiet := twoTenants(t)
	email := kit.NewEmail()
	user, holder := quiet.Create(email), noisy.Site.Database(t)
	holder.Exec(`BEGIN; LOCK rollbook_groups.groups`)
	defer holder.Exec(`ROLLBACK`)
	defer floodUntilRefused(noisy, 300, "lists", func() string { return partnerRequest(noisy, "GET", "/teams", "") })()
	quiet.Get(user).Want(200)
	noisy.Get("/users?email=" + email).Want(200)
}
