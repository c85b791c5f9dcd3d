package e2e

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestEveryUserReplyCarriesTheETag(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	created := tn.Post("/users", newUser("tag@example.com")).Want(200)
	user, seen := "/users/"+created.Text("uid"), map[string]bool{"": true}
	isCurrent := func(write *api.Reply) {
		t.Helper()
		tag := write.Want(200).Header.Get("ETag")
		if seen[tag] {
			t.Errorf("%v\nwant a new ETag, got %q", write, tag)
		}
		seen[tag] = true
		tn.on(1).Get(user).Want(200).HasHeader("ETag", tag)
		tn.on(1).Get(query("email", "tag@example.com")).Want(200).HasHeader("ETag", tag)
	}
	isCurrent(created)
	isCurrent(tn.Patch(user, `{"displayName":"Two events","attributes":{"a":1}}`))
	tn.Post(user+plays, `{}`).Want(201)
	isCurrent(tn.Put(user+"/attributes", `{"b":1}`))
}

func TestIfMatch(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	for _, write := range []struct{ method, path, body string }{
		{"PATCH", "", `{"displayName":"New"}`}, {"PATCH", "", `{}`}, {"PUT", "/attributes", `{"a":1}`}, {"DELETE", "", ""},
	} {
		tn = newTenant(t, tn.site)
		atRevisionTwo := func() string {
			user := tn.create(newEmail())
			tn.Patch(user, `{"locale":"en"}`).Want(200).HasHeader("ETag", `"2"`)
			tn.Post(user+plays, `{}`).Want(201)
			return user + write.path
		}
		path := atRevisionTwo()
		tn.unchangedBy(func() {
			for _, stale := range []string{`"1"`, `"3"`, `"0"`, `"1", "22"`, `W/"1"`, `"x"`, `""`} {
				tn.on(1).With("If-Match", stale).Do(write.method, path, write.body).Want(412)
			}
		})
		for _, current := range []string{`"2"`, `W/"2"`, `"1", "2"`, `*`} {
			tn.on(1).With("If-Match", current).Do(write.method, atRevisionTwo(), write.body).Want(200)
		}
		tn.With("If-Match", `"1"`).Do(write.method, "/users/nobody"+write.path, write.body).Want(404)
	}
}

func TestOneOfManyConditionalWritesWins(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	user := tn.create(newEmail())
	replies := atOnce(16, func(i int) *api.Reply {
		return tn.on(i).With("If-Match", `"1"`).Patch(user, fmt.Sprintf(`{"attributes":{"k%d":1}}`, i))
	})
	same(t, "statuses", map[int]int{200: 1, 412: 15}, statuses(replies))
	winner := slices.IndexFunc(replies, func(r *api.Reply) bool { return r.Status == 200 })
	tn.Get(user).Want(200).Has("user.attributes", fmt.Sprintf(`{"k%d":1}`, winner))
}
