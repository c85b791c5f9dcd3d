package console

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTheOverviewListsWhatIsUnfinished(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	site := rig.New(t, 1)
	tn := kit.NewTenant(t, site)
	admin := tn.SignInToConsole(site.Credentials.AdminKey)
	tasks := func(o kit.ConsoleClient, tenant string) []string {
		return o.Get("/console/tenants/" + tenant).Want(200).All(`<div><strong>([^<]+)</strong><p class="muted">`)
	}

	kit.Same(t, "a new installation's tasks", []string{
		"No SMTP server", "No https address", "No backup in the last week", "No named operator", "Anyone can sign up",
	}, tasks(admin, "default"))
	kit.Same(t, "a partner's tasks", []string(nil), tasks(tn.SignInToConsole(tn.Secret), tn.ID))
	admin.With("X-Forwarded-For", "192.0.2.1").Get("").Says("--trusted-proxies 127.0.0.1")

	_, tenantAdmin := tn.SignedInOperator("admin", "default")
	kit.Same(t, "the tasks of one tenant's admin", []string{"Anyone can sign up"}, tasks(tenantAdmin, "default"))
	kit.CommandLine(t, site)("clients", "set", "default", "--self-sign-up").Output()
	kit.CommandLine(t, site)("backup", filepath.Join(t.TempDir(), "backup")).Output()
	kit.Same(t, "the tasks left", []string{"No SMTP server", "No https address"}, tasks(admin, "default"))
}

func TestAFailingWebhookShowsAsFailing(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	t.Parallel()
	tn := kit.NewTenant(t, rig.New(t, 1, kit.AllowLoopback))
	o, receiver := tn.SignInToConsole(tn.Secret), tn.Subscribe("session.started")
	receiver.Status.Store(500)
	o.Get("/webhooks").Says("Active")

	ada := tn.NewPerson()
	tn.Patch(ada.Path(), kit.Object("displayName", "Ada")).Want(200)
	event := tn.AwaitDelivery(receiver.Hook, "lastStatus", "500").Text("deliveries.0.eventId")
	o.Get("/webhooks").Says("Failing", "500")
	o.Get("").Says(receiver.URL + " is failing")
	page := o.Get(receiver.Hook).Says("Failing", "session.started")
	kit.Same(t, "whom the delivery is about", []string{"Ada"}, page.All(ada.ID+`/timeline"><bdi>([^<]+)`))

	receiver.Status.Store(204)
	o.Post(receiver.Hook, "redeliver", event).Want(303)
	tn.AwaitDelivery(receiver.Hook, "state", "delivered")
	o.Get("/webhooks").Says("Active")
	if strings.Contains(o.Get("").Text(), "is failing") {
		t.Error("the overview still shows the webhook as failing")
	}
}
