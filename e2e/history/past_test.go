package history

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// instant returns a time that lies after every write so far, and before every later one.
func instant() string {
	tick()
	defer tick()
	return time.Now().UTC().Format(time.RFC3339Nano)
}

func onPlan(plan string) string { return `"attributes":` + kit.Object("plan", plan) }

func TestEveryTrailingQueryShowsAWriteOnAnotherInstance(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	user := tn.Create("ada@example.com")
	const later = "asOf=2999-01-01"
	queries := []func(reader api.Client, plan, filter string){
		func(c api.Client, plan, filter string) {
			c.Get("/users?"+later+filter).Want(200).Has("users.0.attributes.plan", api.JSON(plan))
		},
		func(c api.Client, plan, _ string) {
			c.Get("/users?email=ada@example.com&"+later).Want(200).Has("user.attributes.plan", api.JSON(plan))
		},
		func(c api.Client, plan, filter string) {
			kit.Mentions(t, string(c.Get("/users?format=csv&"+later+filter).Want(200).Body), plan)
		},
		func(c api.Client, _, filter string) { c.Get("/stats/users?"+later+filter).Want(200).Has("total", "1") },
		func(c api.Client, plan, _ string) {
			c.Get("/stats/users?groupBy=attributes.plan&"+later).Want(200).Has("groups.0.value", api.JSON(plan))
		},
		func(c api.Client, _, filter string) {
			c.Get("/stats/users?from=2999-01-01&to=2999-01-01"+filter).Want(200).Has("series.0.total", "1")
		},
		func(c api.Client, plan, _ string) {
			kit.Mentions(t, string(c.Get("/events?type=user.attributes_changed").Want(200).Body), plan)
		},
	}
	for i := range 4 * len(queries) {
		plan := fmt.Sprintf("plan-%02d", i)
		tn.OnInstance(i).Patch(user, "{"+onPlan(plan)+"}").Want(200)
		queries[i%len(queries)](tn.OnInstance(i+1), plan, "&filter="+url.QueryEscape(`attributes.plan eq "`+plan+`"`))
	}
}

func TestUsersAreListedAndCountedAsTheyWere(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	kit.NewTenant(t, tn.Site).Create(kit.NewEmail(), onPlan("pro"))
	before := instant()
	ada := tn.NewPerson()
	tn.Patch(ada.Path(), "{"+onPlan("pro")+"}").Want(200)
	// Bob is too large to be read with his page.
	bob := tn.Create("bob@example.com", `"attributes":`+kit.Object("plan", "pro", "notes", strings.Repeat("x", 100_000)))
	erasedEmail := kit.NewEmail()
	eve := tn.Create(erasedEmail, onPlan("team"))
	page, then := tn.Get("/users").Want(200), "asOf="+instant()
	tn.Patch(ada.Path(), "{"+onPlan("free")+"}").Want(200)
	tn.Login(ada.Email, kit.Password).Want(200)
	tn.Delete(bob, `{"deleteUserData":false}`).Want(200)

	auditor := newAuditor(tn).On(tn.Site.Instance(1))
	auditor.Get("/users?includeTotal=true&"+then).Want(200).
		Has("users", api.JSON(page.At("users"))).Has("total", "3").Has("erased", "0")
	auditor.Get("/users?search=bob&"+then).Want(200).Has("users", api.JSON([]any{page.At("users.1")}))
	auditor.Get("/users?asOf="+before).Want(200).Has("users", "[]")
	auditor.Get("/stats/users").Want(200).Lacks("erased")

	tn.Delete(eve, "").Want(200)
	kit.Same(t, "traces of the erased user", nil, kit.Traces(t, tn.Site, erasedEmail))
	auditor.Get("/stats/users?groupBy=attributes.plan&" + then).Want(200).
		Is(`{"total":2,"groups":[{"value":"pro","count":2}],"erased":1}`)
	auditor.Get("/users?email="+erasedEmail+"&"+then).Want(200).Has("user", "null")
	auditor.Get("/stats/users?asOf=2999-01-01").Want(200).Is(`{"total":1,"groups":[],"erased":0}`)
}

func TestASeriesFollowsTheCalendarOfItsTimeZone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Create(kit.NewEmail(), onPlan("pro"))
	days := tn.Get("/stats/users?from=2020-03-29&to=2020-03-30&timezone=Europe/Berlin").Want(200)
	kit.Same(t, "the days", []string{"2020-03-28T23:00:00.000Z", "2020-03-29T22:00:00.000Z"}, days.Column("series", "time"))
	tn.Get("/stats/users?from=2999-01-15&to=2999-01-15&interval=month&groupBy=attributes.plan").Want(200).Is(`{"series":[
		{"time":"2999-01-01T00:00:00.000Z","total":1,"groups":[{"value":"pro","count":1}],"erased":0}]}`)

	for query, field := range map[string]string{
		"from=2020-01-02&to=2020-01-01": "from", "from=2020-01-01&to=2023-01-01": "interval", "from=": "from",
		"from=2020-01-01&interval=hour": "interval", "to=2020-01-01": "to", "interval=day": "interval",
		"from=2020-01-01&asOf=2020-01-01": "asOf", "asOf=": "asOf", "asOf=yesterday": "asOf",
	} {
		kit.Same(t, query, []string{field}, kit.InvalidFields(tn.Get("/stats/users?"+query).Want(400)))
	}
}

func TestAReadKeyMayAskThePastOnlyForTotals(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	_, secret := tn.NewKey("read")
	reader, auditor := tn.As("RevokableToken", secret), newAuditor(tn)
	const series, asOf = "/stats/users?from=2020-01-01&to=2020-01-02", "asOf=2020-01-01"
	reader.Get(series).Want(200)
	for _, path := range []string{
		series + "&groupBy=status", series + "&filter=email+pr", "/stats/users?" + asOf,
		"/users?" + asOf, "/users?format=csv&columns=uid&" + asOf, "/users?email=a@example.com&" + asOf,
	} {
		reader.Get(path).Want(403)
		auditor.Get(path).Want(200)
	}
}
