package ops

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

func asAdmin(t *testing.T, site *rig.Installation, args ...string) rig.Command {
	t.Helper()
	env := []string{"ROLLBOOK_URL=" + site.Instance(0).URL(), "ROLLBOOK_ADMIN_KEY=" + site.Credentials.AdminKey}
	return rig.Run(t, env, args...)
}

func TestASuspensionEndsStreamsAndHoldsBackDeliveries(t *testing.T) {
	t.Parallel()
	smtp := smtptest.Start(t, smtptest.Options{})
	site := rig.New(t, 2, kit.AllowLoopback, "--smtp-url", smtp.URL(), "--mail-from", "post@rollbook.example")
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	ada := tn.NewPerson()
	receiver, othersReceiver := tn.Subscribe("user.created", "user.erased"), other.Subscribe("user.created")
	own, feed := ada.OnInstance(1).Listen("/api/user/stream"), tn.OnInstance(1).Listen("/events?type=user.restored")
	own.Next("preferences")
	own.Next("onboarding")

	kit.Mentions(t, asAdmin(t, site, "clients", "suspend", tn.ID).Output(), "Suspended")
	kit.Mentions(t, asAdmin(t, site, "clients", "list").Output(), "suspended")
	own.Next("revoked")
	feed.Next("revoked")
	admin := tn.As("AdminToken", site.Credentials.AdminKey)
	admin.Under(kit.MobileAPI).With("X-Client-Id", tn.ID).
		Post("/user/"+ada.ID+"/notify", `{"message":"Hello"}`).Want(403).Says("suspended")
	const invitee = `{"email":%q,"firstName":"Grace","lastName":"Quill","invite":true}`
	admin.Post("/users", fmt.Sprintf(invitee, "held@example.com")).Want(200)
	admin.Delete(ada.Path(), "").Want(200)

	// What was queued later for another tenant arrives, so the queues have passed over this one's.
	other.Post("/users", fmt.Sprintf(invitee, "sent@example.com")).Want(200)
	smtp.Next(t, "sent@example.com")
	othersReceiver.HasGot("user.created")
	kit.Same(t, "what was delivered", 0, len(receiver.Received())+smtp.Attempts("held@example.com"))

	asAdmin(t, site, "clients", "resume", tn.ID).Output()
	receiver.HasGot("user.created", "user.erased")
	smtp.Next(t, "held@example.com")
}

// outlineTables may name a deleted tenant. They hold the log, what indexes it, and the marks of erased keys.
var outlineTables = []string{
	"public.data_keys", "public.events", "rollbook_activity.days", "rollbook_feed.events", "rollbook_feed.heads",
	"rollbook_tenants.tenants", "rollbook_users.outlines",
}

const doomedHost = "zqleaving.example.com"

// furnishTenant gives a tenant one of everything, and many users.
func furnishTenant(tn kit.Tenant, marker string, users int) {
	tn.Configure(kit.Object("name", marker, "host", doomedHost)).AllowSignUp()
	tn.Subscribe("user.created", "user.deleted")
	tn.Admin().Post("/apps", kit.Object("name", marker, "kind", "service")).Want(201)
	tn.Delete(kit.MarkByPartner(tn, marker)+"?deleteUserData=false", "").Want(200)
	kit.MarkByUsing(tn, marker+"3@example.com", marker)
	tn.NewTeam(kit.Object("name", marker))
	tn.Delete("/teams/"+tn.NewTeam(`{"name":"Gone"}`), "").Want(200)
	owner := tn.NewPerson()
	owner.Invite(owner.OpenOrg(), kit.NewEmail(), "member")
	tn.SignUpToken(marker + "4@example.com")
	rows := make([]string, users)
	for n := range rows {
		rows[n] = kit.Object("email", fmt.Sprint(marker, "-", n, "@example.com"))
	}
	tn.Import(rows...).Want(200)
}

func TestDeletingATenantSurvivesACrashAndLeavesOnlyAnOutline(t *testing.T) {
	t.Parallel()
	const marker = "zqdoomed"
	site := rig.New(t, 2, kit.AllowLoopback)
	tn, other, db := kit.NewTenant(t, site), kit.NewTenant(t, site), site.Database(t)
	tn.ID = kit.Admin(t, site).Post("/clients", `{"clientId":"leaving-club"}`).Want(201).Text("clientId")
	_, tn.Secret = tn.NewKey("write")
	tn.Client = tn.As("ClientToken", tn.Token(tn.Secret))
	furnishTenant(tn, marker, 400)
	other.NewPerson()
	othersUsers := other.Get("/users").Want(200).At("")

	tn.Admin().Delete("", "").Want(400).Says("confirm")
	tn.Admin().Delete("?confirm="+other.ID, "").Want(400).Says("confirm")
	kit.Admin(t, site).Delete("/clients/default?confirm=default", "").Want(409).Says("suspend it instead")

	held := tn.Create(kit.NewEmail())
	tn.Put(held+"/hold", "").Want(200)
	tn.Delete(held+"?deleteUserData=false", "").Want(200)
	tn.UnchangedBy(func() { tn.Admin().Delete("?confirm="+tn.ID, "").Want(409).Says("legal hold") })
	tn.Delete(held+"/hold", "").Want(200)

	kit.Admin(t, site).Delete("/clients/_operators?confirm=_operators", "").Want(404)
	kit.Admin(t, site).Patch("/clients/_operators", `{"suspended":true}`).Want(404)

	// The admin, whom no suspension stops, creates users on the other instance for as long as that is allowed.
	var creating sync.WaitGroup
	for range 4 {
		creating.Go(func() {
			admin := tn.As("AdminToken", site.Credentials.AdminKey).On(site.Instance(1))
			for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
				reply, err := admin.Try("POST", "/users", kit.NewUser(kit.Unique(marker+"-late")+"@example.com"))
				if err != nil || reply.Status == 409 {
					return
				}
			}
			t.Error("a deleted tenant still takes users")
		})
	}
	tn.Admin().Delete("?confirm="+tn.ID, "").Want(202).Has("suspended", "true")
	creating.Wait()
	tn.OnInstance(1).Get("/users").Want(403).Says("deleted")

	// With the erasures stuck halfway, both instances die. Only one comes back.
	const erased = `SELECT owner FROM data_keys WHERE owner LIKE 'user/' || $1 || '/%' AND wrapped IS NULL`
	rig.Eventually(t, "the erasures start", func() bool { return len(db.Column(erased, tn.ID)) > 0 })
	release := db.BlockProjections()
	progress := tn.Admin().Get("").Want(200).Has("deletion.finished", "false")
	if fmt.Sprint(progress.At("deletion.usersLeft")) == "0" {
		t.Errorf("%v\nwant some users left", progress)
	}
	site.Instance(0).Kill()
	site.Instance(1).Kill()
	release()
	site.Instance(0).Start()
	kit.Mentions(t, asAdmin(t, site, "clients", "delete", tn.ID, "--confirm", tn.ID).Output(), tn.ID+": deleted")

	models := db.ReadModels()
	tables := db.Dump()
	maps.DeleteFunc(tables, func(name string, _ []string) bool { return slices.Contains(outlineTables, name) })
	kit.Same(t, "the tables that name the tenant", nil, kit.TablesContaining(tables, tn.ID))
	kit.Same(t, "the places that hold its data", nil, kit.Traces(t, site, marker))
	var claimStreams []string
	if rig.StoreUnderTest() == rig.ESDB {
		claimStreams = []string{"EventStoreDB"} // A claim is a stream there, and a host's is named after the host.
	}
	kit.Same(t, "the places that hold its host", claimStreams, kit.Traces(t, site, doomedHost))
	kit.Same(t, "its data keys", 0,
		len(db.Column(`SELECT owner FROM data_keys WHERE split_part(owner, '/', 2) = $1 AND wrapped IS NOT NULL`, tn.ID)))
	for name, rows := range models {
		if strings.HasSuffix(name, ".deleted_groups") {
			kit.Same(t, "the rows of "+name, 0, len(rows))
		}
	}
	kit.Mentions(t, asAdmin(t, site, "projections", "check").Output(), "No row differs")
	site.Instance(1).Start()
	kit.Replay(t, site)
	kit.Same(t, "the rebuilt read models", models, db.ReadModels())

	kit.Admin(t, site).Post("/clients", kit.Object("clientId", tn.ID)).Want(409).Says("cannot be used again")
	tn.Admin().Patch("", `{"suspended":false}`).Want(409).Says("deleted")
	tn.Admin().Post("/apps", `{"name":"Late","kind":"service"}`).Want(409).Says("deleted")
	tn.As("AdminToken", site.Credentials.AdminKey).Get("/events").Want(200)
	other = kit.Refreshed(other).Configure(kit.Object("host", doomedHost))
	kit.Same(t, "another tenant's users", othersUsers, other.Get("/users").Want(200).At(""))
}
