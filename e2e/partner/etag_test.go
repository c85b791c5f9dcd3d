package partner

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestEveryUserReplyCarriesTheETag(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	created := tn.Post("/users", kit.NewUser("tag@example.com")).Want(200)
	user, seen := "/users/"+created.Text("uid"), map[string]bool{"": true}
	isCurrent := func(write *api.Reply) {
		t.Helper()
		tag := write.Want(200).Header.Get("ETag")
		if seen[tag] {
			t.Errorf("%v\nwant a new ETag, got %q", write, tag)
		}
		seen[tag] = true
		tn.OnInstance(1).Get(user).Want(200).HasHeader("ETag", tag)
		tn.OnInstance(1).Get(kit.Query("email", "tag@example.com")).Want(200).HasHeader("ETag", tag)
	}
	isCurrent(created)
	isCurrent(tn.Patch(user, `{"displayName":"Two events","attributes":{"a":1}}`))
	tn.Post(user+kit.Plays, `{}`).Want(201)
	isCurrent(tn.Put(user+"/attributes", `{"b":1}`))
}

func TestIfMatch(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for _, write := range []struct{ method, path, body string }{
		{"PATCH", "", `{"displayName":"New"}`}, {"PATCH", "", `{}`}, {"PUT", "/attributes", `{"a":1}`}, {"DELETE", "", ""},
	} {
		tn = kit.NewTenant(t, tn.Site)
		atRevisionTwo := func() string {
			user := tn.Create(kit.NewEmail())
			tn.Patch(user, `{"locale":"en"}`).Want(200).HasHeader("ETag", `"2"`)
			tn.Post(user+kit.Plays, `{}`).Want(201)
			return user + write.path
		}
		path := atRevisionTwo()
		tn.UnchangedBy(func() {
			for _, stale := range []string{`"1"`, `"3"`, `"0"`, `"1", "22"`, `W/"1"`, `"x"`, `""`} {
				tn.OnInstance(1).With("If-Match", stale).Do(write.method, path, write.body).Want(412)
			}
		})
		for _, current := range []string{`"2"`, `W/"2"`, `"1", "2"`, `*`} {
			tn.OnInstance(1).With("If-Match", current).Do(write.method, atRevisionTwo(), write.body).Want(200)
		}
		tn.With("If-Match", `"1"`).Do(write.method, "/users/nobody"+write.path, write.body).Want(404)
	}
}

func TestOneOfManyConditionalWritesWins(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create(kit.NewEmail())
	replies := kit.Concurrently(16, func(i int) *api.Reply {
		return tn.OnInstance(i).With("If-Match", `"1"`).Patch(user, fmt.Sprintf(`{"attributes":{"k%d":1}}`, i))
	})
	kit.Same(t, "statuses", map[int]int{200: 1, 412: 15}, kit.Statuses(replies))
	winner := slices.IndexFunc(replies, func(r *api.Reply) bool { return r.Status == 200 })
	tn.Get(user).Want(200).Has("user.attributes", fmt.Sprintf(`{"k%d":1}`, winner))
}
