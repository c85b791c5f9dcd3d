package partner

import (
	"fmt"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// syncs sends rows, and checks their outcomes, which are given with spaces between.
func syncs(tn kit.Tenant, outcomes string, rows ...string) *api.Reply {
	tn.T.Helper()
	reply := tn.Post("/sync", kit.BatchOf(rows...)).Want(200)
	kit.Same(tn.T, "the outcomes of "+reply.String(), strings.Fields(outcomes), reply.Column("results", "outcome"))
	return reply
}

func dryRun(tn kit.Tenant, rows ...string) (reply *api.Reply) {
	tn.T.Helper()
	tn.UnchangedBy(func() { reply = tn.Post("/sync", `{"dryRun":true,"users":[`+strings.Join(rows, ",")+`]}`).Want(200) })
	return reply
}

func staffRow(externalID, name string) string {
	return kit.Object("externalId", externalID, "email", name+"@example.com")
}

// staff returns a field of each user who has an external id, by that id.
func staff(tn kit.Tenant, field string) map[string]string {
	list := tn.Get("/users?limit=1000").Want(200)
	found, values := map[string]string{}, list.Column("users", field)
	for i, id := range list.Column("users", "externalId") {
		if id != "" {
			found[id] = strings.TrimSuffix(values[i], "@example.com")
		}
	}
	return found
}

func TestAnExternalIDIsUniqueInItsTenant(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ada, grace := tn.Create("ada@example.com", `"externalId":" Zq-1 "`), tn.Create("grace@example.com")
	tn.Get(ada).Has("user.externalId", `"Zq-1"`)
	tn.Finds(kit.Query("search", "zq-1"), "ada@example.com")
	tn.Post("/users", kit.NewUser(kit.NewEmail(), `"externalId":"Zq-1"`)).Want(409).Says("externalId")
	tn.Patch(grace, `{"externalId":"Zq-1"}`).Want(409).Says("externalId")
	tn.Patch(grace, `{"externalId":"zq-1"}`).Want(200)
	kit.NewTenant(t, tn.Site).Create("ada@example.com", `"externalId":"Zq-1"`)
	tn.Patch(ada, `{"externalId":null}`).Want(200)
	tn.Patch(grace, `{"externalId":"Zq-1"}`).Want(200)

	self := tn.NewPerson()
	self.Patch("/api/client/"+tn.ID+self.Path(), `{"externalId":"mine"}`).Want(403)
}

func TestAnExternalIDIsExportedImportedAndErased(t *testing.T) {
	tn, marker := kit.NewTenant(t, rig.Shared(t)), kit.Unique("zqxstaff")
	ada := tn.Create("ada@example.com", `"externalId":"`+marker+`"`)
	for _, format := range []string{"jsonl", "csv"} {
		other := kit.NewTenant(t, tn.Site)
		tenantCommand(other, "import", fileOf(t, tenantCommand(tn, "export", "--format", format).Output())).Output()
		other.Get(ada).Want(200).Has("user.externalId", api.JSON(marker))
		other.Delete(ada, "").Want(200)
	}
	tn.Delete(ada+"?deleteUserData=false", "").Want(200)
	tn.Get("/users?deleted=true").Has("users.0.externalId", api.JSON(marker))
	tn.Delete(ada, "").Want(200)
	kit.Same(t, "the tables that hold the id", nil, kit.TablesContaining(tn.Site.Database(t).Dump(), marker))
}

func TestABadRowOfASyncStopsNoOther(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	held := syncs(tn, "created", staffRow("held", "held")).Text("results.0.uid")
	rows := []string{staffRow("1", "ada")}
	var problems []string
	for _, bad := range [][2]string{
		{`7`, "must be an object"},
		{`{"email":"nobody@example.com"}`, "externalId is required"},
		{`{"externalId":"2","status":"inactive"}`, "email is required"},
		{`{"externalId":"3","email":"not one"}`, "email"},
		{`{"externalId":"4","email":"a4@example.com","password":"secret"}`, "password is not a known field"},
		{`{"externalId":"5","email":"a5@example.com","status":"gone"}`, "status"},
		{`{"externalId":"6","email":"a6@example.com","cms":{"role":"admin"}}`, "cms.status is required"},
		{`{"uid":"nobody"}`, "not found"},
		{staffRow("1", "twin"), "users.0 has the same externalId"},
		{staffRow("7", "ADA"), "users.0 has the same email"},
		{staffRow("8", "held"), "email already exists"},
	} {
		rows, problems = append(rows, bad[0]), append(problems, bad[1])
	}
	rows = append(rows, kit.Object("uid", held, "locale", "de"), `{"externalId":"held"}`)
	want := "created " + strings.Repeat("refused ", len(problems)) + "updated refused"
	predicted := dryRun(tn, rows...)
	reply := syncs(tn, want, rows...)
	kit.Same(t, "the dry run's errors", reply.Column("results", "error"), predicted.Column("results", "error"))
	for i, problem := range problems {
		kit.Mentions(t, reply.Column("results", "error")[i+1], problem)
	}
	kit.Same(t, "the users", map[string]string{"held": "held", "1": "ada"}, staff(tn, "email"))

	tn.Post("/sync", `{"users":[],"dry_run":true}`).Want(400).Says("dry_run")
	tn.Post("/sync", `{"users":[],"dryRun":"true"}`).Want(400).Says("dryRun")
	tn.Post("/sync", `{"users":[{]}`).Want(400)
	tn.Post("/sync", `{"users":[]}`).Want(200).Is(`{"results":[]}`)
	tn.Post("/sync", kit.BatchOf(strings.Fields(strings.Repeat("{} ", 1001))...)).Want(413)
}

func TestADryRunShowsEachChange(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	syncs(tn, "created", `{"externalId":"1","email":"ada@example.com","attributes":{"team":"red","desk":4,"same":true}}`)
	dryRun(tn, `{"externalId":"1","email":"king@example.com","attributes":{"team":"blue","desk":null,"same":true}}`).
		Has("results.0.changes", `[{"path":"attributes.desk","from":4,"to":null},
			{"path":"attributes.team","from":"red","to":"blue"},
			{"path":"email","from":"ada@example.com","to":"king@example.com"}]`)
	dryRun(tn, staffRow("2", "grace")).Has("results.0.changes", `[{"path":"email","from":null,"to":"grace@example.com"},
		{"path":"externalId","from":null,"to":"2"},{"path":"player.status","from":null,"to":"active"}]`)
}

func TestRowsPassOnAndSwapEmailsInAnyOrder(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	var first []string
	for _, name := range strings.Fields("a b c d e f g h") {
		first = append(first, staffRow(name, name))
	}
	syncs(tn, strings.Repeat("created ", 8), first...)
	second := []string{
		staffRow("new", "a"), staffRow("a", "b"), staffRow("b", "fresh"), // a chain, last link first
		staffRow("c", "d"), staffRow("d", "e"), staffRow("e", "c"), // a cycle
		staffRow("f", "g"), staffRow("g", "h"), // a chain that ends at someone who keeps theirs
	}
	const want = "created updated updated updated updated updated refused refused"
	kit.Same(t, "the dry run", strings.Fields(want), dryRun(tn, second...).Column("results", "outcome"))
	syncs(tn, want, second...)
	kit.Same(t, "the emails",
		map[string]string{"new": "a", "a": "b", "b": "fresh", "c": "d", "d": "e", "e": "c", "f": "f", "g": "g", "h": "h"},
		staff(tn, "email"))
	tn.UnchangedBy(func() { syncs(tn, strings.Repeat("unchanged ", 6)+"refused refused", second...) })
}

func TestASyncEndsSessionsAndLiftsNoBlock(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	ada := tn.NewPerson()
	syncs(tn, "updated", kit.Object("externalId", "1", "email", ada.Email)).Has("results.0.uid", api.JSON(ada.ID))
	ada.Get(kit.AuthAPI + "/me").Want(200)
	syncs(tn, "updated", `{"externalId":"1","status":"inactive"}`)
	syncs(tn, "updated", `{"externalId":"1","status":"active"}`)
	ada.OnInstance(1).Get(kit.AuthAPI + "/me").Want(401)

	tn.SetStatus(ada.ID, "blocked")
	kit.Mentions(t, syncs(tn, "unchanged", `{"externalId":"1","status":"active"}`).Text("results.0.warning"), "blocked")
	syncs(tn, "updated", `{"externalId":"1","status":"inactive"}`)
	syncs(tn, "unchanged", `{"externalId":"1","status":"inactive"}`)
	syncs(tn, "updated", `{"externalId":"1","status":"active"}`)
	tn.Login(ada.Email, kit.Password).Want(403)
}

func TestASyncEvictsWhoeverSignedUpWithTheEmail(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	tn.SignUpByPassword("ada@example.com")
	kit.Mentions(t, syncs(tn, "updated", staffRow("1", "ada")).Text("results.0.warning"), "signed up on their own")
	tn.Login("ada@example.com", kit.Password).Want(401)
	tn.ConfirmReset(tn.ResetToken("ada@example.com"), "Her-own-password-1").Want(200)
	tn.Login("ada@example.com", "Her-own-password-1").Want(200)
}

func TestSyncsAtOnceMakeEachUserOnce(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	const users = 20
	var rows []string
	for i := range users {
		rows = append(rows, staffRow(fmt.Sprint(i), fmt.Sprint("user", i)))
	}
	outcomes := map[string]int{}
	for _, reply := range kit.Concurrently(4, func(i int) *api.Reply { return tn.OnInstance(i).Post("/sync", kit.BatchOf(rows...)) }) {
		for _, outcome := range reply.Want(200).Column("results", "outcome") {
			outcomes[outcome]++
		}
	}
	kit.Same(t, "the outcomes", map[string]int{"created": users, "unchanged": 3 * users}, outcomes)
}
