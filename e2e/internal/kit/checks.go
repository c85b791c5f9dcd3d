package kit

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// Finds checks which users a list holds, by their emails, in any order.
func (tn Tenant) Finds(path string, emails ...string) {
	tn.T.Helper()
	got := tn.Get(path).Want(200).Column("users", "email")
	Same(tn.T, path, slices.Sorted(slices.Values(emails)), slices.Sorted(slices.Values(got)))
}

// Plays is the one collection that Snapshot looks into.
const Plays = "/records/lesson-plays"

// Snapshot returns all that the API shows of a small tenant.
func (tn Tenant) Snapshot() map[string]any {
	tn.T.Helper()
	reader := tn.As("AdminToken", tn.Site.Credentials.AdminKey)
	users := reader.Get("/users?limit=1000").Want(200)
	state := map[string]any{
		"users":           users.At(""),
		"settings":        tn.Admin().Get("").Want(200).At(""),
		"keys":            tn.Admin().Get("/keys").Want(200).At(""),
		"apps":            tn.appsWithoutIssuer(),
		"webhooks":        reader.Get("/webhooks").Want(200).At(""),
		"teams":           reader.Get("/teams?limit=1000").Want(200).At(""),
		"training groups": reader.Get("/training-groups?limit=1000").Want(200).At(""),
	}
	for _, id := range users.Column("users", "uid") {
		state[id] = reader.Get("/users/" + id + Plays).Want(200).At("")
	}
	return state
}

// appsWithoutIssuer leaves out what differs in a copy of the installation.
func (tn Tenant) appsWithoutIssuer() []any {
	tn.T.Helper()
	apps := tn.Admin().Get("/apps").Want(200).At("apps").([]any)
	for _, app := range apps {
		delete(app.(map[string]any), "issuer")
	}
	return apps
}

// UnchangedBy checks that whatever act does leaves the tenant as it was.
func (tn Tenant) UnchangedBy(act func()) {
	tn.T.Helper()
	before := tn.Snapshot()
	act()
	Same(tn.T, "the tenant's state", before, tn.Snapshot())
}

// Refusal is a body that must get a 400 which names exactly these fields.
type Refusal struct {
	name, body string
	fields     []string
}

// Bad returns a Refusal.
func Bad(name, body string, fields ...string) Refusal { return Refusal{name, body, fields} }

// Refuses sends each body, and checks its refusal and that nothing changed.
func (tn Tenant) Refuses(client api.Client, method, path string, refusals ...Refusal) {
	tn.T.Helper()
	tn.UnchangedBy(func() {
		for _, r := range refusals {
			tn.Run(r.name, func(tn Tenant) {
				reply := client.For(tn.T).Do(method, path, r.body).Want(400)
				if len(r.fields) > 0 {
					Same(tn.T, reply.String(), slices.Sorted(slices.Values(r.fields)), InvalidFields(reply))
				}
			})
		}
	})
}

// InvalidFields returns the fields that a refusal names.
func InvalidFields(reply *api.Reply) []string {
	problems, ok := reply.At("errors").(map[string]any)
	if !ok {
		problems, _ = reply.At("details").(map[string]any)
	}
	return slices.Sorted(maps.Keys(problems))
}

// Concurrently sends n requests at the same moment.
func Concurrently(n int, send func(i int) *api.Reply) []*api.Reply {
	replies, start := make([]*api.Reply, n), make(chan struct{})
	var senders sync.WaitGroup
	for i := range n {
		senders.Go(func() {
			<-start
			replies[i] = send(i)
		})
	}
	close(start)
	senders.Wait()
	return replies
}

// Statuses counts replies by status.
func Statuses(replies []*api.Reply) map[int]int {
	counts := map[int]int{}
	for _, reply := range replies {
		counts[reply.Status]++
	}
	return counts
}

// Same fails the test if two values differ, and lets it go on.
func Same[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// IsGone checks that every route on a user says that there is none.
func (tn Tenant) IsGone(user string) {
	tn.T.Helper()
	tn.OnInstance(1).Get(user).Want(404)
	tn.Patch(user, `{"displayName":"Back"}`).Want(404)
	tn.Put(user+"/attributes", `{}`).Want(404)
	tn.Post(user+Plays, `{}`).Want(404)
	tn.Delete(user, `{"deleteUserData":false}`).Want(404)
}

// EventIDs follows next from a path that ends in ? or &, and returns the events' ids.
func EventIDs(client api.Client, path string) []string {
	all := []string{}
	for after := "0"; after != ""; {
		page := client.Get(path + "after=" + after).Want(200)
		all = append(all, page.Column("events", "id")...)
		after, _ = page.At("next").(string)
	}
	return all
}

// IdempotencyKey is the name of the header.
const IdempotencyKey = "Idempotency-Key"

// SameReply checks that a repeated request got the first one's reply.
func SameReply(t *testing.T, first, again *api.Reply) {
	t.Helper()
	again.Want(first.Status)
	Same(t, again.String(), string(first.Body), string(again.Body))
	for _, header := range []string{"ETag", "Rollbook-Position"} {
		again.HasHeader(header, first.Header.Get(header))
	}
}

// Mentions checks that a text contains each of the words.
func Mentions(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q does not mention %q", text, word)
		}
	}
}
