package history

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// newAuditor returns a client with a new key of scope audit.
func newAuditor(tn kit.Tenant) api.Client {
	tn.T.Helper()
	_, secret := tn.NewKey("audit")
	return tn.As("RevokableToken", secret)
}

// tick makes sure that the next event's time, in milliseconds, is not the last one's.
func tick() { time.Sleep(2 * time.Millisecond) }

func TestTheFeedFiltersAndPages(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	auditor, p := newAuditor(tn).On(site.Instance(1)), tn.NewPerson()
	stranger := other.NewPerson()
	tick()
	changed := p.With("X-Request-Id", "rename").Patch("/api/client/"+tn.ID+p.Path(), kit.Object("displayName", "Λ")).Want(200)
	second := tn.Create("a+b@example.com")
	tick()
	tn.Patch(second, kit.Object("email", "c+d@example.com")).Want(200)

	all := auditor.Get("/events").Want(200).Has("next", "null")
	ids, times := all.Column("events", "id"), all.Column("events", "time")
	kit.Same(t, "the types", []string{
		"tenant.created", "tenant.key_issued", "tenant.key_issued", "user.created", "session.started",
		"user.profile_changed", "user.created", "user.email_changed",
	}, all.Column("events", "type"))
	all.Has("events.5.position", api.JSON(changed.Header.Get("Rollbook-Position"))).Has("events.5.stream", api.JSON(tn.Stream(p.Path()))).
		Has("events.5.actor", kit.Object("kind", "user", "id", p.ID)).Has("events.5.requestId", `"rename"`).Has("events.5.data.to.displayName", `"Λ"`).
		Has("events.7.actor", kit.Object("kind", "client", "id", tn.KeyID)).Has("events.7.version", "2").Has("events.7.erased", "false").
		Has("events.1.data", kit.Object("keyId", tn.KeyID, "scope", "write")).Lacks("events.3.data.passwordHash")

	for filter, want := range map[string][]string{
		"":                                       ids,
		"userId=" + p.ID:                         ids[3:6],
		"email=C+D@example.com":                  ids[6:],
		"type=User.Created":                      {ids[3], ids[6]},
		"type=user.created&userId=" + p.ID:       ids[3:4],
		"actor=admin":                            ids[:3],
		"actor=" + tn.KeyID:                      {ids[3], ids[6], ids[7]},
		"from=" + times[5]:                       ids[5:],
		"to=" + times[4]:                         ids[:5],
		"from=" + times[5] + "&to=" + times[6]:   ids[5:7],
		"from=2020-01-01&to=" + times[7][:10]:    ids,
		"from=2999-01-01T00:00:00+01:00":         {},
		"to=2020-01-01":                          {},
		"type=user.erased":                       {},
		"userId=" + stranger.ID:                  {},
		"actor=" + other.KeyID:                   {},
		"userId=" + url.QueryEscape("' OR ''='"): {},
	} {
		for _, limit := range []string{"2", "1000"} {
			kit.Same(t, filter, want, kit.EventIDs(auditor, "/events?"+filter+"&limit="+limit+"&"))
		}
	}
	auditor.Get("/events?email=" + stranger.Email).Want(404)
	for _, bad := range []string{"after=x", "after=-1", "limit=0", "limit=1001", "from=Tuesday", "to=2026-01-15T09:00:00", "type=%00", "type=none", "email=a&userId=b"} {
		name, _, _ := strings.Cut(bad, "=")
		kit.Same(t, bad, []string{name}, kit.InvalidFields(auditor.Get("/events?"+bad).Want(400)))
	}
}

func TestTheLiveFeedResumesOnAnotherInstanceAndEndsWithItsKey(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	keyID, secret := tn.NewKey("audit")
	auditor := tn.As("RevokableToken", secret)
	const created = "/events?type=user.created&limit=1"
	next := func(live *api.Events, email string) string {
		t.Helper()
		event := live.Next("message").Has("data.email", api.JSON(email))
		return event.HasHeader("Id", event.Text("position")).Text("position")
	}

	tn.Create("a@example.com")
	live := auditor.On(site.Instance(1)).Listen(created)
	next(live, "a@example.com")
	other.Create("foreign@example.com")
	tn.Create("b@example.com")
	last := next(live, "b@example.com")
	live.Close()

	tn.Create("c@example.com")
	tn.Create("d@example.com")
	auditor.With("Accept", "text/event-stream").With("Last-Event-ID", "x").Get(created).Want(400)
	resumed := []*api.Events{}
	for n := range 2 {
		live := auditor.On(site.Instance(n)).With("Last-Event-ID", last).Listen(created + "&after=0")
		next(live, "c@example.com")
		next(live, "d@example.com")
		resumed = append(resumed, live)
	}
	tn.Admin().Delete("/keys/"+keyID, "").Want(204)
	for _, live := range resumed {
		live.Next("revoked")
		live.Ends()
	}
}
