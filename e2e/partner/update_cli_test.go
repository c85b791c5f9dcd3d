package partner

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// update runs `rollbook import --update` with the tenant's write key, and neither the admin key nor a data directory.
func update(tn kit.Tenant, lines []string, flags ...string) rig.Command {
	env := []string{
		"ROLLBOOK_URL=" + tn.Site.Instance(0).URL(), "ROLLBOOK_CLIENT_SECRET=" + tn.Secret, "ROLLBOOK_DATA=" + tn.T.TempDir(),
	}
	file := fileOf(tn.T, strings.Join(lines, "\n")+"\n")
	return rig.Run(tn.T, env, append([]string{"import", file, "--client", tn.ID, "--update"}, flags...)...)
}

// payroll returns a file in which the employee n is on line n+1, and at index n.
func payroll(employees int) []string {
	lines := []string{"Employee ID,Email,Last name,Phone,Department"}
	for n := 1; n <= employees; n++ {
		lines = append(lines, fmt.Sprintf("E%d,user%[1]d@example.com,Quill,555 0100,Sales", n))
	}
	return lines
}

// eventsOf returns the events that something adds to the tenant's log, sorted, each as an external id and a type.
func eventsOf(tn kit.Tenant, act func()) (events []string) {
	const feed = "/events?limit=1000"
	earlier := tn.Get(feed).Want(200).Column("events", "id")
	act()
	names := map[string]string{}
	for externalID, id := range staff(tn, "uid") {
		names[tn.Stream("/users/"+id)] = externalID
	}
	now := tn.Get(feed).Want(200)
	streams, types := now.Column("events", "stream"), now.Column("events", "type")
	for i, id := range now.Column("events", "id") {
		if !slices.Contains(earlier, id) {
			events = append(events, names[streams[i]]+" "+types[i])
		}
	}
	slices.Sort(events)
	return events
}

func TestNightlyFilesGiveExactlyTheExpectedUsersAndEvents(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	outsider := tn.Create("outsider@example.com")
	night := func(lines []string, summary string, events ...string) {
		t.Helper()
		kit.Same(t, "the events", events, eventsOf(tn, func() {
			kit.Same(t, "the summary", summary, lastLine(update(tn, lines, "--deactivate-missing").Output()))
		}))
	}
	first := payroll(11)
	kit.Same(t, "the summary", "Users: 11 created, 0 updated, 0 unchanged.", lastLine(update(tn, first).Output()))
	first = first[:11]
	night(first, "Users: 0 created, 0 updated, 1 deactivated as missing, 10 unchanged.",
		"E11 account.standing_changed", "E11 user.sign_ins_voided")
	ids := staff(tn, "uid")

	second := payroll(12) // E11 is hired again, and E12 joins.
	second[1] = "E1,king@example.com,King,555 0100,Sales"
	second[2] = "E2,user2@example.com,Quill,,Engines"
	second[3] = "E3,user3@example.com,Quill,555 0100,"
	second = slices.Delete(second, 4, 5)
	tn.UnchangedBy(func() {
		kit.Mentions(t, update(tn, second, "--deactivate-missing", "--dry-run").Output(),
			"line 2: update externalId E1", `email: "user1@example.com" -> "king@example.com"`,
			`attributes.Department: "Sales" -> null`, "line 12: create externalId E12", "not in the file: deactivate externalId E4",
			"Nothing was stored. An update would give: 1 created, 4 updated, 1 deactivated as missing, 6 unchanged.")
	})
	night(second, "Users: 1 created, 4 updated, 1 deactivated as missing, 6 unchanged.",
		"E1 user.email_changed", "E1 user.profile_changed", "E11 account.standing_changed", "E12 user.created",
		"E2 user.attributes_changed", "E2 user.profile_changed", "E3 user.attributes_changed",
		"E4 account.standing_changed", "E4 user.sign_ins_voided")
	night(second, "Users: 0 created, 0 updated, 11 unchanged.")

	statuses := staff(tn, "status")
	kit.Same(t, "the users with an external id", 12, len(statuses))
	for id, status := range statuses {
		kit.Same(t, "whether "+id+" is active", id != "E4", status == "active")
	}
	tn.Get(outsider).Has("user.status", `"active"`)
	tn.Get("/users/"+ids["E1"]).Has("user.email", `"king@example.com"`).Has("user.personalInfo", `{"lastName":"King"}`)
	tn.Get("/users/"+ids["E2"]).Lacks("user.phoneNumber").Has("user.attributes", `{"Department":"Engines"}`)
	tn.Get("/users/"+ids["E3"]).Has("user.attributes", `{}`)

	// A column that a file lacks changes nothing, and a leaver's status does not block them.
	update(tn, []string{"externalId,Desk", "E1,7", "E4,8"}).Output()
	tn.Get("/users/"+ids["E1"]).Has("user.attributes", `{"Department":"Sales","Desk":"7"}`).Has("user.phoneNumber", `"555 0100"`)
	tn.Get("/users/"+ids["E4"]).Has("user.status", `"inactive"`)
	update(tn, []string{"externalId,Status", "E1,Terminated", "E4,Active"}).Output()
	tn.Get("/users/"+ids["E1"]).Has("user.status", `"inactive"`)
	tn.Get("/users/"+ids["E4"]).Has("user.status", `"active"`)
}

func TestAFileBringsBackOnlyThoseWhoWereMissingFromIt(t *testing.T) {
	tn, whole := kit.NewTenant(t, rig.Shared(t)), payroll(5)
	update(tn, whole).Output()
	ids := staff(tn, "uid")
	tn.SetStatus(ids["E2"], "inactive")
	tn.SetStatus(ids["E3"], "inactive")
	update(tn, whole[:3], "--deactivate-missing", "--max-deactivations=2").Output()
	tn.Delete("/users/"+ids["E5"]+"?deleteUserData=false", "").Want(200)
	tn.Post("/users/"+ids["E5"]+"/restore", "").Want(200)

	kit.Mentions(t, update(tn, whole, "--deactivate-missing", "--dry-run").Output(),
		"line 5: update externalId E4", `status: "inactive" -> "active"`, "0 created, 2 updated, 3 unchanged.")
	update(tn, whole, "--deactivate-missing").Output()
	kit.Same(t, "the statuses",
		map[string]string{"E1": "active", "E2": "inactive", "E3": "inactive", "E4": "active", "E5": "active"},
		staff(tn, "status"))

	reply := tn.Post("/sync", `{"users": [{"externalId": "E2", "missing": false},
		{"externalId": "E3", "missing": false, "status": "active"}]}`).Want(200)
	kit.Same(t, "the outcomes", []string{"unchanged", "refused"}, reply.Column("results", "outcome"))
	kit.Mentions(t, reply.Text("results.0.warning"), "stays out")
}

func TestDeactivatingMissingUsersIsGuarded(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn, whole := kit.NewTenant(t, rig.Shared(t)), payroll(10)
	update(tn, whole).Output()
	withLast := func(line string) []string { return append(slices.Clone(whole[:10]), line) }
	tn.UnchangedBy(func() {
		for _, c := range []struct {
			lines []string
			flag  string
			says  string
		}{
			{whole[:9], "--dry-run=false", "lacks 2 of the 10 active users"},
			{whole[:1], "--dry-run=false", "--max-deactivations 10"},
			{whole[:8], "--max-deactivations=2", "lacks 3 of"},
			{whole[:10], "--max-deactivations=0", "lacks 1 of"},
			{withLast("E10,not an email,Quill,555 0100,Sales"), "--dry-run=false", "1 row refused"},
			{withLast("E10,user10@example.com,Quill,4.47E+11,Sales"), "--dry-run=false", "1 row refused"},
			{withLast("E10,user10@exa"), "--dry-run=false", "nobody was deactivated, because line 11"},
			{withLast(",user10@example.com,Quill,555 0100,Sales"), "--dry-run=false", "nobody was deactivated"},
			{[]string{"Email", "user1@example.com"}, "--dry-run=false", "--column 'NAME=externalId'"},
		} {
			kit.Mentions(t, update(tn, c.lines, "--deactivate-missing", c.flag).Failure(), c.says)
		}
	})
	kit.Same(t, "the summary", "Users: 0 created, 0 updated, 3 deactivated as missing, 7 unchanged.",
		lastLine(update(tn, whole[:8], "--deactivate-missing", "--max-deactivations=3").Output()))
}

func TestAnUpdateSurvivesAKillAndSwapsEmailsAcrossRequests(t *testing.T) {
	const employees = 1002
	site := rig.New(t, 1)
	tn, lines := kit.NewTenant(t, site), payroll(employees)
	cutShort := update(tn, lines)
	for tn.Get("/users?limit=1").Want(200).At("users.0") == nil {
		time.Sleep(time.Millisecond)
	}
	site.Instance(0).Kill()
	cutShort.Kill()
	site.Instance(0).Start()
	tn = kit.Refreshed(tn)
	update(tn, lines).Output()
	tn.Get("/users?limit=1&includeTotal=true").Has("total", fmt.Sprint(employees))

	lines[1] = strings.Replace(lines[1], "user1@", "user1002@", 1)
	lines[employees] = strings.Replace(lines[employees], "user1002@", "user1@", 1)
	const summary = "0 created, 2 updated, 1000 unchanged."
	kit.Mentions(t, update(tn, lines, "--dry-run").Output(), summary)
	kit.Mentions(t, update(tn, lines).Output(), summary)
	tn.Get(kit.Query("email", "user1@example.com")).Has("user.externalId", `"E1002"`)
}
