package ops

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func usersCommand(tn kit.Tenant, args ...string) rig.Command {
	env := []string{"ROLLBOOK_URL=" + tn.Site.Instance(0).URL(), "ROLLBOOK_CLIENT_SECRET=" + tn.Secret}
	return rig.Run(tn.T, env, append([]string{"users", "--client", tn.ID}, args...)...)
}

func TestUsersAreListedAndCountedFromTheCommandLine(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	var last string
	for i, plan := range []string{"pro", "=1+1", "pro"} {
		body := kit.NewUser(fmt.Sprintf("u%d@example.com", i), fmt.Sprintf(`"attributes":{"plan":%q}`, plan))
		last = "/users/" + tn.Post("/users", body).Want(200).Text("uid")
	}
	time.Sleep(5 * time.Millisecond)
	before := time.Now().UTC().Format(time.RFC3339Nano)
	time.Sleep(5 * time.Millisecond)
	tn.Patch(last, `{"attributes":{"plan":"=1+1"}}`).Want(200)

	const pro = `attributes.plan eq "pro"`
	output := func(args ...string) string {
		return strings.Join(strings.Fields(strings.TrimPrefix(usersCommand(tn, args...).Output(), "\ufeff")), " ")
	}
	kit.Same(t, "a count", "1", output("count", "--filter", pro))
	kit.Same(t, "a past count", "2", output("count", "--filter", pro, "--as-of", before))
	kit.Same(t, "groups", "ATTRIBUTES.PLAN USERS =1+1 2 pro 1", output("count", "--group-by", "attributes.plan"))
	kit.Same(t, "groups as CSV", "attributes.plan,users '=1+1,2 pro,1", output("count", "--group-by", "attributes.plan", "--csv"))
	kit.Mentions(t, output("count", "--json"), `"total": 3`)
	series := output("count", "--from", time.Now().AddDate(0, 0, -3).Format(time.DateOnly), "--csv")
	if !strings.HasPrefix(series, "time,users ") || !strings.Contains(series, ",0 ") || !strings.HasSuffix(series, ",3") {
		t.Errorf("want a series from 0 to 3, got %s", series)
	}

	kit.Mentions(t, output("list", "--filter", pro), "ID EMAIL NAME STATUS", "u0@example.com Ada Quill active")
	kit.Same(t, "a past list as CSV", "email u2@example.com u0@example.com",
		output("list", "--filter", pro, "--as-of", before, "--desc", "--csv", "--columns", "email"))
	kit.Same(t, "an empty list as JSON", "[]", output("list", "--search", "nobody", "--json"))
	kit.Mentions(t, usersCommand(tn, "list", "--filter", "email is 1").Refusal(), "filter", "7")
}

func TestAListAsJSONHasEveryPage(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	rows := make([]string, 1002)
	for i := range rows {
		rows[i] = fmt.Sprintf(`{"email":"u%d@example.com"}`, i)
	}
	for batch := range slices.Chunk(rows, 100) {
		tn.Import(batch...)
	}
	for want, flags := range map[int][]string{1002: nil, 1001: {"--limit", "1001"}} {
		var users []struct{ Email string }
		if err := json.Unmarshal([]byte(usersCommand(tn, append([]string{"list", "--json"}, flags...)...).Output()), &users); err != nil {
			t.Fatal(err)
		}
		emails := map[string]bool{}
		for _, u := range users {
			emails[u.Email] = true
		}
		kit.Same(t, "users and distinct emails", []int{want, want}, []int{len(users), len(emails)})
	}
}
