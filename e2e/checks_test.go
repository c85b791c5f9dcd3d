package e2e

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// finds checks which users a list holds, by their emails, in any order.
func (tn tenant) finds(path string, emails ...string) {
	tn.t.Helper()
	got := tn.Get(path).Want(200).Column("users", "email")
	same(tn.t, path, slices.Sorted(slices.Values(emails)), slices.Sorted(slices.Values(got)))
}

// plays is the one collection that snapshot looks into.
const plays = "/records/lesson-plays"

// snapshot returns all that the API shows of a small tenant.
func (tn tenant) snapshot() map[string]any {
	tn.t.Helper()
	reader := tn.as("AdminToken", tn.site.Credentials.AdminKey)
	users := reader.Get("/users?limit=1000").Want(200)
	state := map[string]any{
		"users":           users.At(""),
		"settings":        tn.admin().Get("").Want(200).At(""),
		"keys":            tn.admin().Get("/keys").Want(200).At(""),
		"webhooks":        reader.Get("/webhooks").Want(200).At(""),
		"teams":           reader.Get("/teams?limit=1000").Want(200).At(""),
		"training groups": reader.Get("/training-groups?limit=1000").Want(200).At(""),
	}
	for _, id := range users.Column("users", "uid") {
		state[id] = reader.Get("/users/" + id + plays).Want(200).At("")
	}
	return state
}

// unchangedBy checks that whatever act does leaves the tenant as it was.
func (tn tenant) unchangedBy(act func()) {
	tn.t.Helper()
	before := tn.snapshot()
	act()
	same(tn.t, "the tenant's state", before, tn.snapshot())
}

// refusal is a body that must get a 400 which names exactly these fields.
type refusal struct {
	name, body string
	fields     []string
}

func bad(name, body string, fields ...string) refusal { return refusal{name, body, fields} }

// refuses sends each body, and checks its refusal and that nothing changed.
func (tn tenant) refuses(client api.Client, method, path string, refusals ...refusal) {
	tn.t.Helper()
	tn.unchangedBy(func() {
		for _, r := range refusals {
			tn.run(r.name, func(tn tenant) {
				reply := client.For(tn.t).Do(method, path, r.body).Want(400)
				if len(r.fields) > 0 {
					same(tn.t, reply.String(), slices.Sorted(slices.Values(r.fields)), blamed(reply))
				}
			})
		}
	})
}

// blamed returns the fields that a refusal names.
func blamed(reply *api.Reply) []string {
	problems, ok := reply.At("errors").(map[string]any)
	if !ok {
		problems, _ = reply.At("details").(map[string]any)
	}
	return slices.Sorted(maps.Keys(problems))
}

// atOnce sends n requests at the same moment.
func atOnce(n int, send func(i int) *api.Reply) []*api.Reply {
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

func statuses(replies []*api.Reply) map[int]int {
	counts := map[int]int{}
	for _, reply := range replies {
		counts[reply.Status]++
	}
	return counts
}

func same[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}
