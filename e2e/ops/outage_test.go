package ops

import (
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

// writeDeadline is how long the server waits for the log.
const writeDeadline = 5 * time.Second

// awaitStatus waits until /readyz gives the status on every instance. It must answer 200 all along.
func awaitStatus(t *testing.T, site *rig.Installation, status string) {
	t.Helper()
	for _, instance := range site.Instances {
		rig.Eventually(t, "the instance is "+status, func() bool { return api.New(t, instance).Get("/readyz").Want(200).At("status") == status })
	}
}

// checkForLeaks counts connections. An instance keeps idle ones until it loses its leader, so each is first made to.
func checkForLeaks(t *testing.T, site *rig.Installation, cluster *esdbtest.Cluster) {
	t.Helper()
	awaitStatus(t, site, "ready")
	tn := kit.NewTenant(t, site)
	for n := range site.Instances {
		var refused atomic.Bool
		cluster.Intercept(func(call esdbtest.Call) esdbtest.Fault {
			if call.Kind == esdbtest.CallAppend && !refused.Swap(true) {
				return esdbtest.NotLeader
			}
			return esdbtest.None
		})
		retryUntilDone(tn, n, "POST", "/users", kit.NewUser(kit.NewEmail())).Want(200)
	}
	const maxEach = 4 // for the subscription, the check that precedes it, the write and a probe
	rig.Eventually(t, "no connection is left over", func() bool { return cluster.Connections() <= maxEach*len(site.Instances) })
}

func TestWhileEventStoreDBIsDown(t *testing.T) {
	site, cluster := kit.OnFakeESDB(t, esdbtest.Options{})
	for range 2 {
		checkOutage(t, site, func() (end func()) { cluster.Down(); return cluster.Up })
	}
	checkForLeaks(t, site, cluster)
}

func TestWhileEventStoreDBHangs(t *testing.T) {
	site, cluster := kit.OnFakeESDB(t, esdbtest.Options{Nodes: 3, TLS: true})
	checkOutage(t, site, cluster.Stall)
	checkForLeaks(t, site, cluster)
}

func checkOutage(t *testing.T, site *rig.Installation, begin func() (end func())) {
	t.Helper()
	tn := kit.NewTenant(t, site)
	user := tn.Create("early@example.com")
	// Each instance gets two creates and four patches, which queue for one user.
	const writes = 12
	write := func(i int) *api.Reply {
		client := tn.OnInstance(i).With(kit.IdempotencyKey, strconv.Itoa(i))
		if i < 4 {
			return client.Post("/users", kit.NewUser(fmt.Sprintf("late%d@example.com", i)))
		}
		return client.Patch(user, fmt.Sprintf(`{"attributes":{"k%d":%[1]d}}`, i-4))
	}

	end := begin()
	defer end()
	sent := time.Now()
	for _, reply := range kit.Concurrently(writes, write) {
		if seconds, err := strconv.Atoi(reply.Want(503).Header.Get("Retry-After")); err != nil || seconds < 1 {
			t.Errorf("%v\nwant a Retry-After in seconds", reply)
		}
	}
	// This is no measure of speed: it tells one deadline from one for each patch in the queue, or none.
	if took := time.Since(sent); took > 3*writeDeadline {
		t.Errorf("the refusals took %v, but a write has %v", took, writeDeadline)
	}
	awaitStatus(t, site, "degraded")
	fresh := tn.As("ClientToken", tn.Token(tn.Secret))
	for _, instance := range site.Instances {
		fresh.On(instance).Get(user).Want(200).Has("user.email", `"early@example.com"`)
		fresh.On(instance).Get("/users?search=example&includeTotal=true").Want(200).Has("total", "1")
	}

	end()
	awaitStatus(t, site, "ready")
	for _, reply := range kit.Concurrently(writes, write) {
		reply.Want(200)
	}
	tn.Finds("/users", "early@example.com", "late0@example.com", "late1@example.com", "late2@example.com", "late3@example.com")
	tn.OnInstance(1).Get(user).Want(200).Has("user.attributes", kit.WithKeys(writes-4))
	kit.Same(t, "the number of the user's events", 1+writes-4, len(site.EventTypes(t, tn.Stream(user))))
}

func TestAStartDuringAnOutageServesReads(t *testing.T) {
	site, cluster := kit.OnFakeESDB(t, esdbtest.Options{})
	tn, server := kit.NewTenant(t, site), site.Instance(1)
	server.Stop()
	user := tn.Create("missed@example.com")

	cluster.Down()
	server.Start()
	site.Instance(0).Stop() // An outage holds up no shutdown.
	site.Instance(0).Start()
	awaitStatus(t, site, "degraded")
	tn.OnInstance(1).Get(user).Want(200)
	tn.OnInstance(1).Patch(user, `{"locale":"fr"}`).Want(503)

	cluster.Up()
	awaitStatus(t, site, "ready")
	tn.OnInstance(1).Patch(user, `{"locale":"en"}`).Want(200)
	tn.Get(user).Want(200).Has("user.locale", `"en"`)
	kit.Same(t, "the number of the user's events", 2, len(site.EventTypes(t, tn.Stream(user))))
}

func TestAFirstStartDuringAnOutageIsRefused(t *testing.T) {
	rig.OnlyOn(t, rig.ESDB)
	t.Parallel()
	cluster := esdbtest.Start(t, esdbtest.Options{})
	server := rig.NewInstance(t, "--database-url", pgtest.NewDatabase(t), "--eventstore-url", cluster.URL())
	cluster.Down()
	kit.Mentions(t, server.Refusal(), "event log", "unavailable")

	cluster.Up()
	server.Start()
	site := &rig.Installation{Instances: []*rig.Instance{server}, Credentials: server.Credentials()}
	kit.Tenant{T: t, Site: site, ID: "default"}.AskToken(site.Credentials.ClientSecret).Want(200)
}
