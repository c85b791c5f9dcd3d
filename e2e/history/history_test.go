package history

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// changed writes the changes of an event, from each one's path, and its two values as JSON.
func changed(triples ...string) string {
	var all []string
	for c := range slices.Chunk(triples, 3) {
		all = append(all, fmt.Sprintf(`{"path":%q,"from":%s,"to":%s}`, c[0], c[1], c[2]))
	}
	return "[" + strings.Join(all, ",") + "]"
}

func TestAUsersHistoryAndPastStates(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	auditor := newAuditor(tn).On(tn.Site.Instance(1))
	user := tn.Create("old@example.com", `"attributes":{"n":750727362669608961,"a":{"b":1.50,"c":[1]}}`)
	states := []any{tn.Get(user).Want(200).At("user")}
	for _, patch := range []string{
		`{"email":"new@example.com"}`,
		`{"attributes":{"n":750727362669608962,"a":{"b":null,"c":[1,2]}}}`,
		`{"personalInfo":{"height":170}}`,
	} {
		tick()
		tn.Patch(user, patch).Want(200)
		states = append(states, tn.Get(user).Want(200).At("user"))
	}

	history := auditor.Get(user+"/history").Want(200).Has("next", "null").Lacks("events.4").Lacks("events.0.data.passwordHash").
		Has("events.1.actor", kit.Object("kind", "client", "id", tn.KeyID)).
		Has("events.1.changes", changed("email", `"old@example.com"`, `"new@example.com"`)).
		Has("events.2.changes", changed("attributes.a.b", "1.50", "null", "attributes.a.c", "[1]", "[1,2]",
			"attributes.n", "750727362669608961", "750727362669608962")).
		Has("events.3.changes", changed("personalInfo.height", "null", "170"))
	kit.Same(t, "the pages", history.Column("events", "id"), kit.EventIDs(auditor, user+"/history?limit=1&"))
	auditor.Get(user+"/history?after="+history.Text("events.1.position")).Want(200).Has("events.0", api.JSON(history.At("events.2")))

	tick()
	tn.Delete(user, `{"deleteUserData":false}`).Want(200)
	for i, state := range states {
		at := fmt.Sprint("events.", i)
		auditor.Get(user+"?asOf="+history.Text(at+".time")).Want(200).Has("user", api.JSON(state))
		auditor.Get(fmt.Sprint(user, "?atVersion=", history.At(at+".version"))).Want(200).Has("user", api.JSON(state))
	}
	for moment, status := range map[string]int{
		"asOf=2020-01-01": 404, "asOf=2999-01-01": 404, "atVersion=99": 404,
		"asOf=Tuesday": 400, "asOf=": 400, "atVersion=0": 400, "asOf=2020-01-01&atVersion=1": 400,
	} {
		auditor.Get(user + "?" + moment).Want(status)
	}
	foreign := newAuditor(kit.NewTenant(t, tn.Site))
	for _, path := range []string{"/history", "?atVersion=1"} {
		foreign.Get(user + path).Want(404)
		auditor.Get("/users/nobody" + path).Want(404)
	}

	// The second instance has just used the key, and may not have heard of its end.
	tn.Delete(user, "").Want(200)
	outline := auditor.Get(user + "/history").Want(200)
	kit.Same(t, "the outline", tn.Site.EventTypes(t, tn.Stream(user)), outline.Column("events", "type"))
	for i := range outline.Column("events", "id") {
		at := fmt.Sprint("events.", i)
		outline.Has(at+".data", "null").Has(at+".erased", "true").Has(at+".changes", "[]").Has(at+".actor.id", api.JSON(tn.KeyID))
	}
	auditor.Get(user + "?atVersion=1").Want(410)
	auditor.Get("/accounts/" + strings.TrimPrefix(user, "/users/") + "/access?atVersion=1").Want(410)
}

func TestALongHistoryIsWhole(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create(kit.NewEmail())
	for n := range 70 {
		tn.Put(user+"/attributes", fmt.Sprintf(`{"n":%d}`, n)).Want(200)
	}
	tn.Get(user+"/history?limit=1000").Want(200).Has("events.70.changes", changed("attributes.n", "68", "69")).Lacks("events.71")
	tn.Get(user+"?atVersion=66").Want(200).Has("user.attributes.n", "64")
}

func TestWhoHadAccessToAnAccount(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	auditor, owner, guest := newAuditor(tn).On(tn.Site.Instance(1)), tn.NewPerson(), tn.NewPerson()
	for _, id := range []string{owner.OpenOrg(), owner.ID} {
		account, grant := "/accounts/"+id, "/account/access/"+guest.ID
		start := tn.Get(account+"/history").Want(200).Column("events", "position")
		var lists []any
		for _, change := range []func(){
			func() { owner.ActingFor(id).Post(grant, kit.Object("role", "member")).Want(201) },
			func() { tn.Grant(id, guest.ID, "admin") },
			func() { owner.ActingFor(id).Delete(grant, "").Want(204) },
		} {
			tick()
			change()
			lists = append(lists, tn.Get(account+"/access").Want(200).At(""))
		}
		history := auditor.Get(account+"/history?after="+start[len(start)-1]).Want(200).Lacks("events.3").
			Has("events.0.changes", changed("access."+guest.ID, "null", `"member"`)).Has("events.0.actor", kit.Object("kind", "user", "id", owner.ID)).
			Has("events.1.changes", changed("access."+guest.ID, `"member"`, `"admin"`)).Has("events.1.actor.kind", `"client"`).
			Has("events.2.changes", changed("access."+guest.ID, `"admin"`, "null"))
		for i, moment := range history.Column("events", "time") {
			auditor.Get(account + "/access?asOf=" + moment).Want(200).Is(api.JSON(lists[i]))
		}
		auditor.Get(account + "/access?asOf=2020-01-01").Want(404)
		kit.NewTenant(t, tn.Site).Get(account + "/access?asOf=2999-01-01").Want(404)
	}
}
