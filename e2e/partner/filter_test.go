package partner

import (
	"encoding/csv"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const ada, bob, cyd, dee = "ada@x.io", "bob@x.io", "cyd@x.io", "dee@x.io"

func newCustomers(t *testing.T) kit.Tenant {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Create(ada, `"attributes":{"plan":"pro","seats":12,"tags":["a","b"],"Member No":"A-007"}`)
	tn.Create(bob, `"attributes":{"plan":"team","seats":"9","churned":true,"city":"Málaga"}`)
	tn.Create(cyd, `"attributes":{"plan":"pro","seats":100,"tags":["b"]}`)
	tn.Create(dee)
	return tn
}

func countsBy(path, filter string) string {
	return "/stats/users?" + url.Values{"groupBy": {path}, "filter": {filter}}.Encode()
}

func TestFiltersSelectUsers(t *testing.T) {
	tn := newCustomers(t)
	for filter, want := range map[string][]string{
		`attributes.plan in ["pro", "team"] and not (attributes.churned eq true)`: {ada, cyd},
		`attributes.seats gt 10`:                                  {ada, cyd},
		`attributes.seats LE 9.0 or attributes.tags eq "a"`:       {ada, bob},
		`attributes.plan ne "pro"`:                                {bob, dee},
		`attributes.plan eq "Pro"`:                                nil,
		`attributes["Member No"] sw "a-"`:                         {ada},
		`attributes.city co "MALA"`:                               {bob},
		`email eq "CYD@X.IO"`:                                     {cyd},
		`attributes.plan eq null and player pr`:                   {dee},
		`createdAt ge "2020-01-01" and not (lastSignInAt pr)`:     {ada, bob, cyd, dee},
		`attributes.plan eq "'; DROP TABLE users; --" or cms pr `: nil,
	} {
		tn.Finds(kit.Query("filter", filter), want...)
		tn.Get(countsBy("", filter)).Want(200).Is(fmt.Sprintf(`{"total":%d,"groups":[]}`, len(want)))
	}
	tn.Finds(kit.Query("sortBy", "attributes.seats"), bob, ada, cyd, dee)
	tn.Finds(kit.Query("sortBy", "attributes.seats", "sortDesc", "true"), cyd, ada, bob, dee)
	tn.Finds(kit.Query("filter", "attributes.seats lt 50", "attributeKey", "tags", "attributeValue", "b"), ada)
	tn.Get(kit.Query("email", ada, "filter", `attributes.plan eq "pro"`)).Want(200).Has("user.email", `"ada@x.io"`)
	tn.Get(kit.Query("email", ada, "userType", "cms")).Want(200).Is(`{"user":null}`)
}

func TestABareDateStartsInTheTimeZone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	created, err := time.Parse(time.RFC3339, tn.Get(tn.Create(ada)).Text("user.createdAt"))
	expect.NoError(t, err)
	// These zones are 26 hours apart, so the first one's date has not yet begun in the second.
	filter := `createdAt ge "` + created.Add(14*time.Hour).Format(time.DateOnly) + `"`
	tn.Finds(kit.Query("filter", filter, "timezone", "Pacific/Kiritimati"), ada)
	tn.Finds(kit.Query("filter", filter, "timezone", "Etc/GMT+12"))
}

func TestABadFilterShowsWhere(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for filter, words := range map[string]string{
		`attributes.plan = "pro"`:          "character 17: expected one of eq",
		`status pr and plan eq "pro"`:      "character 15: a user has no plan; did you mean attributes.plan?",
		`lastName pr`:                      "did you mean personalInfo.lastName?",
		`createdAt gt "last week"`:         "character 14: expected a date",
		`emailVerified eq "true"`:          "character 18: emailVerified is true or false",
		`attributes.pets[kind eq "cat"]`:   "character 1: brackets after attributes.pets",
		strings.Repeat("(", 11) + "uid pr": "at most 10 levels",
	} {
		for _, path := range []string{kit.Query("filter", filter), kit.Query("filter", filter, "format", "csv"), countsBy("", filter)} {
			tn.Get(path).Want(400).Says(words)
		}
	}
	tn.Get(countsBy("plan", "")).Want(400).Says("did you mean attributes.plan?")
	tn.Get(kit.Query("timezone", "Mars/Olympus")).Want(400).Says("IANA")
	tn.Get(kit.Query("format", "csv", "limit", "5")).Want(400).Says("limit")
	tn.Get(kit.Query("columns", "uid")).Want(400).Says("format=csv")
}

func TestCountsByValueAndTheAttributesInUse(t *testing.T) {
	tn := newCustomers(t)
	tn.Get(countsBy("attributes.plan", "")).Want(200).
		Is(`{"total":4,"groups":[{"value":"pro","count":2},{"value":"team","count":1},{"value":null,"count":1}]}`)
	tn.Get(countsBy("attributes.tags", "attributes.seats gt 10")).Want(200).
		Is(`{"total":2,"groups":[{"value":"b","count":2},{"value":"a","count":1}]}`)
	tn.Get(countsBy("status", "cms pr")).Want(200).Is(`{"total":0,"groups":[]}`)

	tn.Delete("/users/"+tn.Get(kit.Query("email", bob)).Text("user.uid"), "").Want(200)
	tn.Get("/stats/attributes").Want(200).Is(`{"attributes":[
		{"path":"attributes.plan","types":["string"],"count":2},
		{"path":"attributes.seats","types":["number"],"count":2},
		{"path":"attributes.tags","types":["string"],"count":2},
		{"path":"attributes[\"Member No\"]","types":["string"],"count":1}]}`)

	many := make([]string, 1003)
	for i := range many {
		many[i] = fmt.Sprint(i)
	}
	tn.Create("eve@x.io", `"attributes":{"n":[`+strings.Join(many, ",")+`]}`)
	reply := tn.Get(countsBy("attributes.n", "")).Want(200).Has("total", "4").Has("other", "4")
	kit.Same(t, "groups", 1000, len(reply.At("groups").([]any)))
}

func TestQueriesReadYourWritesOnAnotherInstance(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	other := tn.OnInstance(1)
	counts := func(filter string, want int) {
		t.Helper()
		other.Get(countsBy("", filter)).Want(200).Has("total", fmt.Sprint(want))
		kit.Same(t, filter, want, len(other.Get(kit.Query("filter", filter)).Want(200).Column("users", "uid")))
	}
	for i := range 5 {
		tn.Patch(p.Path(), fmt.Sprintf(`{"attributes":{"n":%d}}`, i)).Want(200)
		counts(fmt.Sprint("attributes.n ge ", i), 1)
		other.Get(countsBy("attributes.n", "")).Has("groups", fmt.Sprintf(`[{"value":%d,"count":1}]`, i))
	}

	before := other.Get(p.Path()).Want(200).Has("user.status", `"active"`)
	tn.Login(p.Email, kit.Password).Want(200)
	after := other.Get(p.Path()).Want(200).HasHeader("ETag", before.Header.Get("ETag"))
	counts(`lastSignInAt eq "`+after.Text("user.lastSignInAt")+`"`, 1)
	counts(`lastSignInAt le "`+before.Text("user.lastSignInAt")+`"`, 0)

	organization := p.OpenOrg()
	counts(`organizations eq "`+organization+`"`, 1)
	tn.SetStatus(p.ID, "blocked")
	counts(`status eq "blocked"`, 1)
	other.Get(p.Path()).Has("user.status", `"blocked"`)
}

func readCSV(t *testing.T, tn kit.Tenant, pairs ...string) [][]string {
	reply := tn.Get(kit.Query(append(pairs, "format", "csv")...)).Want(200).HasHeader("Content-Type", "text/csv; charset=utf-8")
	text, marked := strings.CutPrefix(string(reply.Body), "\ufeff")
	kit.Same(t, "a byte order mark", true, marked)
	lines, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	expect.NoError(t, err)
	return lines
}

func TestCSVHoldsEveryMatchAndNoFormula(t *testing.T) {
	tn := newCustomers(t)
	tn.Create("eve@x.io", `"attributes":{"plan":"=1+1","seats":-3,"city":" @SUM(A1),\"x\"\nnext"}`)
	kit.Same(t, "lines", [][]string{
		{"email", "attributes.plan", "attributes.seats", "attributes.tags", "attributes.city", "groups"},
		{"eve@x.io", "'=1+1", "-3", "", "' @SUM(A1),\"x\"\nnext", ""},
		{bob, "team", "9", "", "Málaga", ""},
		{ada, "pro", "12", `["a","b"]`, "", ""},
	}, readCSV(t, tn, "filter", "attributes.seats lt 50", "sortBy", "attributes.seats",
		"columns", "email,attributes.plan,attributes.seats,attributes.tags,attributes.city,groups"))

	addManyUsers(tn)
	lines := readCSV(t, tn)
	tn.Get("/stats/users").Has("total", fmt.Sprint(len(lines)-1))
	if header := strings.Join(lines[0], ","); len(lines) < 500 || !strings.Contains(header, `lastSignInAt,attributes["Member No"],`) {
		t.Errorf("%d lines under %s", len(lines), header)
	}
}

func TestCSVHoldsValuesThatDocumentsLack(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Import(kit.Object("uid", "a", "email", ada, "username", "j.doe"), kit.Object("uid", "b", "email", bob)).Want(200)
	var teams []string
	for range 2 {
		team := tn.Post("/teams", `{"name":"Reds","gender":"mixed"}`).Text("team.id")
		tn.Put("/teams/"+team+"/members/b", "").Want(200)
		teams = append(teams, team)
	}
	slices.Sort(teams)
	want := [][]string{{"uid", "username", "groups"}, {"a", "j.doe", ""}, {"b", "", `["` + strings.Join(teams, `","`) + `"]`}}
	kit.Same(t, "lines", want, readCSV(t, tn, "sortBy", "email", "columns", "uid,username,groups"))
}
