package partner

import (
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestSimultaneousCreatesOfOneEmailGiveOneUser(t *testing.T) {
	site := rig.Shared(t)
	for _, spellings := range [][]string{{"same"}, {"test", "TesT", "TEST"}, {"Λ", "λ", "λ"}} {
		tn := kit.NewTenant(t, site)
		replies := kit.Concurrently(16, func(i int) *api.Reply {
			return tn.OnInstance(i).Post("/users", kit.NewUser(spellings[i%len(spellings)]+"@example.com"))
		})
		kit.Same(t, "statuses", map[int]int{200: 1, 409: 15}, kit.Statuses(replies))
		tn.Get("/users?includeTotal=true").Want(200).Has("total", "1")
	}
}

func TestSimultaneousMovesToOneEmailHaveOneWinner(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	var users []string
	for range 8 {
		users = append(users, tn.Create(kit.NewEmail()))
	}
	replies := kit.Concurrently(len(users), func(i int) *api.Reply { return tn.OnInstance(i).Patch(users[i], `{"email":"prize@example.com"}`) })
	kit.Same(t, "statuses", map[int]int{200: 1, 409: 7}, kit.Statuses(replies))
	tn.Finds("/users?search=prize", "prize@example.com")
}

func TestSimultaneousPatchesAllLand(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create(kit.NewEmail())
	replies := kit.Concurrently(64, func(i int) *api.Reply {
		return tn.OnInstance(i).Patch(user, fmt.Sprintf(`{"attributes":{"k%d":%[1]d}}`, i))
	})
	tags := map[string]bool{}
	for _, reply := range replies {
		tags[reply.Want(200).Header.Get("ETag")] = true
	}
	kit.Same(t, "distinct ETags", 64, len(tags))
	tn.Get(user).Want(200).Has("user.attributes", kit.WithKeys(64))
}

func TestWritesThatRaceAnErasure(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for range 5 {
		user := tn.Create(kit.NewEmail())
		replies := kit.Concurrently(9, func(i int) *api.Reply {
			if i == 4 {
				return tn.Delete(user, "")
			}
			return tn.OnInstance(i).With(kit.IdempotencyKey, kit.Unique("key")).Patch(user, fmt.Sprintf(`{"attributes":{"k%d":1}}`, i))
		})
		replies[4].Want(200)
		for _, reply := range replies {
			if !slices.Contains([]int{200, 404, 410}, reply.Status) {
				t.Errorf("%v\nwant it done, or the user gone", reply)
			}
		}
		tn.IsGone(user)
	}
}

func TestBadWritesSpoilNoOthers(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	values := []string{`"fine"`, `"\u0000"`, `"\ud800"`}
	replies := kit.Concurrently(30, func(i int) *api.Reply {
		return tn.Post("/users", kit.NewUser(kit.NewEmail(), `"attributes":{"a":`+values[i%3]+`}`))
	})
	kit.Same(t, "statuses", map[int]int{200: 10, 400: 20}, kit.Statuses(replies))
	tn.Get("/users?includeTotal=true&attributeKey=a&attributeValue=fine").Want(200).Has("total", "10")
}

func TestWritesShowAtOnceOnTheOtherInstance(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	var writers sync.WaitGroup
	for w := range 8 {
		writers.Go(func() {
			writer, reader := tn.OnInstance(w), tn.OnInstance(w+1)
			for round := 0; round < 10 && !t.Failed(); round++ {
				name := kit.Unique("fresh") + "x"
				email := name + "@example.com"
				created := writer.Post("/users", kit.NewUser(email, `"attributes":{"name":"`+name+`"}`))
				id, _ := created.At("uid").(string)
				// Only the first read after a write can catch a lag, so each kind takes its turn.
				read := []struct{ path, at string }{
					{"/users/" + id, "user"},
					{kit.Query("search", name), "users.0"},
					{kit.Query("email", email), "user"},
					{kit.Query("attributeKey", "name", "attributeValue", name), "users.0"},
				}[round%4]
				reader.Get(read.path).Has(read.at+".email", api.JSON(email))
				writer.Patch("/users/"+id, `{"locale":"fr"}`).Is(`{"success":true}`)
				reader.Get(read.path).Has(read.at+".locale", `"fr"`)
				writer.Delete("/users/"+id, "").Has("success", "true")
				reader.Get(read.path).Lacks(read.at + ".email")
			}
		})
	}
	writers.Wait()
}
